#include "line.h"
#include "../streams/ending.h"
#include "../streams/signals.h"

#include <stdlib.h>
#include <string.h>

BF_API_STATE bf_line_span bf_line = {0, 0, 0, 0};

/* The memory in use includes a margin at each end. */
BF_STATE unsigned char *line_start;
BF_STATE size_t line_size, line_margin;

BF_STATE const char *advice_before, *advice_after;

BF_API void bf_line_advise(const void *before, const void *after) {
    advice_before = before;
    advice_after = after;
}

BF_API size_t bf_line_growth(size_t needed, size_t wanted) {
    bf_memory_advice = bf_line.latest < bf_line.origin ? advice_before : advice_after;
    if (bf_last_words && bf_is_asked_to_stop()) bf_stop();
    bf_expect_growth();
    size_t allowed = bf_memory_left / BF_LINE_UNIT * BF_LINE_UNIT;
    if (needed > allowed) bf_fail_at_memory_limit();
    if (wanted > allowed) wanted = allowed;
    return bf_whole_line_units(needed > wanted ? needed : wanted);
}

static void place_line(unsigned char *start, size_t size, size_t origin) {
    bf_line = (bf_line_span){(uintptr_t)start, (uintptr_t)start + size, (uintptr_t)start + origin, (uintptr_t)start + origin};
    line_start = start;
    line_size = size;
    bf_registers.line_origin = (int64_t)bf_line.origin;
    bf_registers.line_start = (int64_t)(uintptr_t)(start + line_margin);
    bf_registers.line_end = (int64_t)(uintptr_t)(start + size - line_margin);
}

BF_API void *bf_line_open_checked(int64_t reach) {
    if ((uint64_t)reach > SIZE_MAX / 8) bf_fail_without_memory();
    line_margin = bf_whole_line_units((size_t)reach);
    size_t side = line_margin + BF_LINE_UNIT;
    unsigned char *start = bf_calloc(2, side);
    if (!start) bf_fail_without_memory();
    place_line(start, 2 * side, side);
    return start + side;
}

/* The bytes from the start of the memory in use. A place outside it has no address, so places are numbers. */
static int64_t place_on_line(const void *pointer, int64_t bytes) {
    return (int64_t)((uintptr_t)pointer - bf_line.start) + bytes;
}

static bool is_on_line(int64_t place) {
    return place >= 0 && (uint64_t)place < line_size;
}

/* Returns how far that has moved every place. */
static int64_t grow_line(bool is_before, uint64_t lack) {
    const size_t needed = lack < SIZE_MAX ? (size_t)lack : SIZE_MAX;
    size_t growth = bf_line_growth(needed, line_size / 2);
    unsigned char *start;
    while (growth > SIZE_MAX - line_size || !(start = bf_realloc(line_start, line_size + growth))) {
        if (growth == bf_whole_line_units(needed)) bf_fail_without_memory();
        growth = bf_line_growth(needed, growth / 2);
    }
    const size_t shift = is_before ? growth : 0;
    bf_memory_left -= growth;
    if (is_before) memmove(start + growth, start, line_size);
    memset(is_before ? start : start + line_size, 0, growth);
    place_line(start, line_size + growth, bf_line.origin - bf_line.start + shift);
    return (int64_t)shift;
}

BF_API BF_NOINLINE void *bf_line_move(void *pointer, int64_t bytes) {
    const int64_t first = (int64_t)line_margin, last = (int64_t)(line_size - line_margin) - 1;
    int64_t place = place_on_line(pointer, bytes);
    if (place < first || place > last) {
        const bool is_before = place < first;
        const size_t nearest = is_on_line(place) ? (size_t)place : is_before ? 0 : line_size;
        bf_line.latest = bf_line.start + nearest;
        place += grow_line(is_before, (uint64_t)(is_before ? first - place : place - last));
    }
    return line_start + place;
}

BF_API int64_t bf_line_get(void *pointer, int64_t bytes, int64_t width) {
    const int64_t place = place_on_line(pointer, bytes);
    return is_on_line(place) ? (int64_t)bf_load_bytes(line_start + place, (size_t)width) : 0;
}

BF_API void *bf_line_set(void *pointer, int64_t bytes, int64_t width, int64_t value) {
    if (value == 0 && !is_on_line(place_on_line(pointer, bytes))) return pointer;
    unsigned char *cell = bf_line_move(pointer, bytes);
    bf_store_bytes(cell, (size_t)width, (uint64_t)value);
    return cell - bytes;
}
