#include "sparse_line.h"
#include "pages.h"

#if BF_PAGES
#include <string.h>

enum {
    FIRST_SWEEP = BF_THRESHOLD(32, 1, 2),
    /* The pointer works near where it has just faulted. */
    UNITS_SPARED = 2,
};

/* The reserved addresses. Those that are open keep a guard's length from both ends. */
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
        if (!is_spared && is_blank_unit(unit) && bf_close_unit(unit)) continue;
        open_units[kept++] = unit;
    }
    bf_memory_left += (open_count - kept) * BF_LINE_UNIT;
    open_count = kept;
    next_sweep = 2 * kept + FIRST_SWEEP;
}

/* An emulator pays for each page that is reserved, so this is done only as the pointer comes near. */
static void reserve_more(bool is_before) {
    size_t size = sparse_guard + bf_whole_line_units((sparse_end - sparse_start) / 8);
    if (is_before && size > sparse_start) bf_fail_without_memory();
    if (!bf_reserve_at(is_before ? sparse_start - size : sparse_end, size)) bf_fail_without_memory();
    if (is_before) sparse_start -= size;
    else sparse_end += size;
}

static bool open_unit(uintptr_t address) {
    if (address < sparse_start || address >= sparse_end) return false;
    const uintptr_t unit = address / BF_LINE_UNIT * BF_LINE_UNIT;
    if (unit - sparse_start < sparse_guard) reserve_more(true);
    if (sparse_end - unit - BF_LINE_UNIT < sparse_guard) reserve_more(false);
    if (open_count >= next_sweep || bf_memory_left < BF_LINE_UNIT) close_blank_units(unit);
    if (bf_memory_left < BF_LINE_UNIT) bf_fail_at_memory_limit();
    if (!bf_open_pages(unit, BF_LINE_UNIT)) bf_fail_without_memory();
    open_units[open_count++] = unit;
    bf_memory_left -= BF_LINE_UNIT;
    return true;
}

BF_API void *bf_sparse_line_open_with_guard_pages(int64_t reach, int64_t travel) {
    /* Places that are usually far from any other mapping. A walk takes hours to meet one from the first. */
    static const uint64_t places[] = {(uint64_t)1 << 45, (uint64_t)1 << 37};
    const uint64_t furthest = (uint64_t)reach + (uint64_t)travel;
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        if (places[i] > UINTPTR_MAX / 2 || furthest > places[i] / 8 || bf_memory_left > places[i]) continue;
        sparse_guard = bf_whole_line_units((size_t)furthest + 1);
        sparse_start = (uintptr_t)places[i] - sparse_guard;
        sparse_end = (uintptr_t)places[i] + BF_LINE_UNIT + sparse_guard;
        if (!bf_reserve_at(sparse_start, sparse_end - sparse_start)) continue;
        bf_memory_left += 2 * UNITS_SPARED * BF_LINE_UNIT;
        const size_t list_size = bf_memory_left / BF_LINE_UNIT * sizeof *open_units;
        open_units = (uintptr_t *)bf_reserve_near(0, list_size);
        if (!open_units || !bf_open_pages((uintptr_t)open_units, list_size)) bf_fail_without_memory();
        bf_handle_faults(open_unit);
        return (void *)((uintptr_t)places[i] + BF_LINE_UNIT / 2);
    }
    return bf_line_open_with_guard_pages(reach, travel);
}
#endif
