#include "guarded_line.h"
#include "pages.h"

#if BF_PAGES
/* The open pages lie within the reserved ones, and at least `guard_size` from their ends. */
static uintptr_t reserved_start, reserved_end;
static size_t guard_size;

static bool is_vacant(uintptr_t place) {
    if (!bf_reserve_at(place, BF_LINE_UNIT)) return false;
    bf_unreserve(place, BF_LINE_UNIT);
    return true;
}

/* Reserves more first, if the guard would otherwise be too thin. */
static bool open_more(bool is_before, size_t size) {
    const size_t room = (is_before ? bf_line.start - reserved_start : reserved_end - bf_line.end) - guard_size;
    if (size > room) {
        const size_t lack = size - room;
        if (lack > (is_before ? reserved_start : UINTPTR_MAX - reserved_end)) return false;
        if (!bf_reserve_at(is_before ? reserved_start - lack : reserved_end, lack)) return false;
        if (is_before) reserved_start -= lack;
        else reserved_end += lack;
    }
    if (!bf_open_pages(is_before ? bf_line.start - size : bf_line.end, size)) return false;
    if (is_before) bf_line.start -= size;
    else bf_line.end += size;
    return true;
}

static bool grow_on_fault(uintptr_t address) {
    const bool is_before = address >= reserved_start && address < bf_line.start;
    const bool is_after = address >= bf_line.end && address < reserved_end;
    if (!is_before && !is_after) return false;
    bf_line.latest = address;
    const size_t needed = is_before ? bf_line.start - address : address + 1 - bf_line.end;
    size_t growth = bf_line_growth(needed, (bf_line.end - bf_line.start) / 8);
    while (!open_more(is_before, growth)) {
        if (growth == bf_whole_line_units(needed)) bf_fail_without_memory();
        growth = bf_line_growth(needed, growth / 2);
    }
    bf_memory_left -= growth;
    return true;
}

/* A place to start from, when address space is too scarce to reserve both sides in advance.
 *
 * Under `ulimit -v` it is only the amount that is scarce, and far from other mappings the line can take
 * all of that amount on either side. In a small address space it gets the largest gap, half each way. */
static uintptr_t roomiest_place(size_t most) {
    uintptr_t gap = 0;
    size_t size = most;
    while (size > 0 && !(gap = bf_reserve_near(0, size))) size = (size - size / 16 - 1) / BF_LINE_UNIT * BF_LINE_UNIT;
    if (!gap) bf_fail_without_memory();
    bf_unreserve(gap, size);
    if (gap / 4 > size && is_vacant(gap - 3 * size)) return gap - size;
    if ((UINTPTR_MAX - gap) / 4 > size && is_vacant(gap + 4 * size)) return gap + 2 * size;
    return gap + bf_whole_line_units(size / 2);
}

/* Returns the start. The whole allowance may be spent on either side of it. */
static uintptr_t reserve_line(void) {
    const size_t least = guard_size + BF_LINE_UNIT;
    size_t side = least + bf_whole_line_units(bf_memory_left);
    reserved_start = side <= SIZE_MAX / 4 ? bf_reserve_near(0, 2 * side) : 0;
    if (!reserved_start) {
        const size_t most = side <= SIZE_MAX / 4 ? 2 * side : SIZE_MAX / BF_LINE_UNIT * BF_LINE_UNIT;
        side = least;
        reserved_start = roomiest_place(most) - side;
        if (!bf_reserve_at(reserved_start, 2 * side)) reserved_start = bf_reserve_near(0, 2 * side);
    }
    if (!reserved_start) bf_fail_without_memory();
    reserved_end = reserved_start + 2 * side;
    return reserved_start + side;
}

BF_API void *bf_line_open_with_guard_pages(int64_t reach, int64_t travel) {
    if ((uint64_t)reach + (uint64_t)travel > SIZE_MAX / 16) bf_fail_without_memory();
    guard_size = bf_whole_line_units((size_t)reach + (size_t)travel + 1);
    const uintptr_t start = reserve_line();
    bf_line = (bf_line_span){start, start, start, start};
    bf_registers.line_origin = (int64_t)start;
    bf_handle_faults(grow_on_fault);
    if (!open_more(true, BF_LINE_UNIT) || !open_more(false, BF_LINE_UNIT)) bf_fail_without_memory();
    return (void *)start;
}
#endif
