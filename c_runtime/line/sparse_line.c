#include "sparse_line.h"
#include "pages.h"

#if BF_POSIX
#include <string.h>
#include <sys/mman.h>

enum {
    FIRST_SWEEP = BF_THRESHOLD(32, 1, 2),
    /* The pointer works near where it has just faulted. */
    UNITS_SPARED = 2,
};

/* From the first to the last address that may be opened. A guard lies beyond each. */
static uintptr_t sparse_start, sparse_end;
static size_t sparse_guard;
static uintptr_t *open_units;
static size_t open_count, next_sweep = FIRST_SWEEP;

static bool is_blank_unit(uintptr_t unit) {
    const unsigned char *bytes = (const unsigned char *)unit;
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, BF_LINE_UNIT - 1) == 0;
}

static void close_blank_units(uintptr_t needed) {
    size_t kept = 0;
    for (size_t i = 0; i < open_count; i++) {
        const uintptr_t unit = open_units[i];
        const bool is_spared = (unit > needed ? unit - needed : needed - unit) / BF_LINE_UNIT < UNITS_SPARED;
        if (!is_spared && is_blank_unit(unit) && bf_close_pages(unit, BF_LINE_UNIT)) continue;
        open_units[kept++] = unit;
    }
    bf_memory_left += (open_count - kept) * BF_LINE_UNIT;
    open_count = kept;
    next_sweep = 2 * kept + FIRST_SWEEP;
}

static bool open_unit(uintptr_t address) {
    if (address < sparse_start - sparse_guard || address >= sparse_end + sparse_guard) return false;
    if (address < sparse_start || address >= sparse_end) bf_fail_without_memory();
    const uintptr_t unit = address / BF_LINE_UNIT * BF_LINE_UNIT;
    if (open_count >= next_sweep || bf_memory_left < BF_LINE_UNIT) close_blank_units(unit);
    if (bf_memory_left < BF_LINE_UNIT) bf_fail_at_memory_limit();
    if (mprotect((void *)unit, BF_LINE_UNIT, PROT_READ | PROT_WRITE) != 0) bf_fail_without_memory();
    open_units[open_count++] = unit;
    bf_memory_left -= BF_LINE_UNIT;
    return true;
}

BF_API void *bf_sparse_line_open_with_guard_pages(int64_t reach, int64_t travel) {
    /* A walk takes hours to cross the largest. */
    for (uint64_t size = (uint64_t)1 << 45; size <= SIZE_MAX && size >= (uint64_t)1 << 36; size /= 8) {
        if (size / 2 < bf_memory_left || size / 8 < (uint64_t)reach + (uint64_t)travel) break;
        const size_t list_size = bf_whole_line_units((bf_memory_left / BF_LINE_UNIT + 2 * UNITS_SPARED) * sizeof *open_units);
        const uintptr_t pages = bf_reserve_near(0, (size_t)size);
        if (!pages) continue;
        if (mprotect((void *)pages, list_size, PROT_READ | PROT_WRITE) != 0) bf_fail_without_memory();
        open_units = (uintptr_t *)pages;
        sparse_guard = bf_whole_line_units((size_t)reach + (size_t)travel + 1);
        sparse_start = bf_whole_line_units(pages + list_size) + sparse_guard;
        sparse_end = (pages + (size_t)size) / BF_LINE_UNIT * BF_LINE_UNIT - sparse_guard;
        bf_memory_left += 2 * UNITS_SPARED * BF_LINE_UNIT;
        bf_handle_faults(open_unit);
        return (void *)(bf_whole_line_units(pages + (size_t)size / 2) + BF_LINE_UNIT / 2);
    }
    return bf_line_open_with_guard_pages(reach, travel);
}
#endif
