#include "sparse_line.h"
#include "packed_units.h"
#include "pages.h"

#if BF_PAGES
#include <stdlib.h>

enum {
    /* So many units may be opened between two sweeps, at least and at most. */
    MIN_SWEEP_INTERVAL = BF_THRESHOLD(128, 1, 2),
    MAX_SWEEP_INTERVAL = 8192,
    /* Each run of open units takes two mappings, and Linux allows a process 65,530. */
    MAX_OPEN_RUNS = BF_THRESHOLD(8192, 1, 2),
    /* The pointer works near where it has just faulted. */
    UNITS_SPARED = 2,
};

/* The reserved addresses. Those that are open keep a guard's length from both ends. */
static uintptr_t sparse_start, sparse_end;
static size_t sparse_guard;
static uintptr_t *open_units;
static size_t open_count, next_sweep = MIN_SWEEP_INTERVAL;

static int compare_units(const void *first, const void *second) {
    const uintptr_t a = *(const uintptr_t *)first, b = *(const uintptr_t *)second;
    return (a > b) - (a < b);
}

/* Packs and closes the open units that hold little, except those near the one that is `needed`. */
static void sweep_units(uintptr_t needed) {
    qsort(open_units, open_count, sizeof *open_units, compare_units);
    size_t kept = 0, runs = 0;
    /* The end of the last unit that was kept, and the units that have been closed since. */
    uintptr_t kept_end = sparse_start, first_closed = 0, last_closed = 0;
    for (size_t i = 0; i < open_count; i++) {
        const uintptr_t unit = open_units[i];
        const bool is_spared = (unit > needed ? unit - needed : needed - unit) / BF_LINE_UNIT < UNITS_SPARED;
        const bool starts_run = unit != kept_end;
        if (is_spared || ((!starts_run || runs < MAX_OPEN_RUNS) && bf_is_dense_unit(unit))) {
            if (first_closed) bf_free_page_tables(first_closed, last_closed, kept_end, unit);
            first_closed = 0;
            kept_end = unit + BF_LINE_UNIT;
            runs += starts_run;
            open_units[kept++] = unit;
        } else {
            bf_memory_left += BF_LINE_UNIT;
            bf_pack_unit(unit);
            if (!bf_close_unit(unit)) bf_fail_without_memory();
            if (!first_closed) first_closed = unit;
            last_closed = unit;
        }
    }
    if (first_closed) bf_free_page_tables(first_closed, last_closed, kept_end, sparse_end);
    open_count = kept;
    const size_t interval = MIN_SWEEP_INTERVAL + kept / 2 + bf_packed_bytes / BF_LINE_UNIT;
    next_sweep = kept + (interval < MAX_SWEEP_INTERVAL ? interval : MAX_SWEEP_INTERVAL);
}

/* An emulator pays for each page that is reserved, so this is done only as the pointer comes near. */
static void reserve_more(bool is_before) {
    size_t size = sparse_guard + bf_whole_line_units((sparse_end - sparse_start) / 8);
    if (is_before && size > sparse_start) bf_fail_without_memory();
    if (!bf_reserve_at(is_before ? sparse_start - size : sparse_end, size)) bf_fail_without_memory();
    if (is_before) sparse_start -= size;
    else sparse_end += size;
}

/* Only the program's own code touches the line, so this handler never interrupts the allocator. */
static bool open_unit(uintptr_t address) {
    if (address < sparse_start || address >= sparse_end) return false;
    const uintptr_t unit = address / BF_LINE_UNIT * BF_LINE_UNIT;
    if (unit - sparse_start < sparse_guard) reserve_more(true);
    if (sparse_end - unit - BF_LINE_UNIT < sparse_guard) reserve_more(false);
    if (open_count >= next_sweep || bf_memory_left < BF_LINE_UNIT) sweep_units(unit);
    if (bf_memory_left < BF_LINE_UNIT) bf_fail_at_memory_limit();
    if (!bf_open_pages(unit, BF_LINE_UNIT)) bf_fail_without_memory();
    open_units[open_count++] = unit;
    bf_memory_left -= BF_LINE_UNIT;
    bf_unpack_unit(unit);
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
