#include "line.h"
#include "../streams/ending.h"
#include "../streams/signals.h"

#include <stdlib.h>
#include <string.h>

BF_API bf_line_span bf_line = {0, 0, 0, 0};

/* The memory in use includes a margin at each end. */
static unsigned char *line_start;
static size_t line_size, line_margin;

static const char *advice_before, *advice_after;

BF_API void bf_line_advise(const void *before, const void *after) {
    advice_before = before;
    advice_after = after;
}

BF_API size_t bf_line_growth(size_t needed, size_t wanted) {
    bf_memory_advice = bf_line.latest < bf_line.origin ? advice_before : advice_after;
    if (bf_last_words && bf_is_asked_to_stop()) bf_stop();
    size_t allowed = bf_memory_left / BF_LINE_UNIT * BF_LINE_UNIT;
    if (needed > allowed) bf_fail_at_memory_limit();
    if (wanted > allowed) wanted = allowed;
    return bf_whole_line_units(needed > wanted ? needed : wanted);
}

static void place_line(unsigned char *start, size_t size, size_t origin) {
    bf_line = (bf_line_span){(uintptr_t)start, (uintptr_t)start + size, (uintptr_t)start + origin, (uintptr_t)start + origin};
    line_start = start;
    line_size = size;
    bf_registers[BF_LINE_ORIGIN] = (int64_t)bf_line.origin;
    bf_registers[BF_LINE_START] = (int64_t)(uintptr_t)(start + line_margin);
    bf_registers[BF_LINE_END] = (int64_t)(uintptr_t)(start + size - line_margin);
}

BF_API void *bf_line_open_checked(int64_t reach) {
    if ((uint64_t)reach > SIZE_MAX / 64) bf_fail_without_memory();
    line_margin = bf_whole_line_units((size_t)reach);
    size_t side = line_margin + BF_LINE_UNIT;
    unsigned char *start = calloc(2, side);
    if (!start) bf_fail_without_memory();
    place_line(start, 2 * side, side);
    return start + side;
}

BF_API BF_NOINLINE void *bf_line_grow(void *pointer) {
    const size_t at = (uintptr_t)pointer - (uintptr_t)line_start;
    bf_line.latest = (uintptr_t)pointer;
    const bool is_before = at < line_margin;
    const size_t needed = is_before ? line_margin - at : at + line_margin + 1 - line_size;
    size_t growth = bf_line_growth(needed, line_size / 2);
    unsigned char *start;
    while (!(start = realloc(line_start, line_size + growth))) {
        if (growth == bf_whole_line_units(needed)) bf_fail_without_memory();
        growth = bf_line_growth(needed, growth / 2);
    }
    bf_memory_left -= growth;
    if (is_before) memmove(start + growth, start, line_size);
    memset(is_before ? start : start + line_size, 0, growth);
    place_line(start, line_size + growth, bf_line.origin - bf_line.start + (is_before ? growth : 0));
    return start + at + (is_before ? growth : 0);
}

BF_API BF_NOINLINE void *bf_line_check(void *pointer) {
    CHECK_LINE(pointer);
    return pointer;
}
