#include "circle.h"

#include <stdlib.h>
#include <string.h>

BF_API_STATE bf_circle_state bf_circle = {NULL, 0, 0};

/* The array lies in this buffer, which has `circle_spare` more cells for it to slide in. */
BF_STATE unsigned char *circle_buffer;
BF_STATE int64_t circle_spare, circle_reach;

static unsigned char *cells_on(unsigned char *address, int64_t cells) {
    return address + (size_t)cells * bf_cell_bytes;
}

static int64_t cells_into_buffer(const void *address) {
    return (int64_t)((size_t)((const unsigned char *)address - circle_buffer) / bf_cell_bytes);
}

static int64_t around_circle(int64_t place) {
    return (place % bf_circle.length + bf_circle.length) % bf_circle.length;
}

/* Lets the pointer be at most so far from the middle of the array. */
static void set_range(int64_t most) {
    const int64_t middle = bf_circle.length / 2, last = bf_circle.length - 1 - circle_reach;
    const int64_t low = middle - most > circle_reach ? middle - most : circle_reach;
    const int64_t high = middle + most < last ? middle + most : last;
    bf_registers.line_start = (int64_t)(uintptr_t)cells_on(bf_circle.cells, low);
    bf_registers.line_end = (int64_t)(uintptr_t)cells_on(bf_circle.cells, high);
}

BF_API void *bf_circle_open(int64_t length, int64_t reach, int64_t roaming_range) {
    if ((uint64_t)length > bf_memory_left / bf_cell_bytes) bf_fail_at_memory_limit();
    bf_memory_left -= (size_t)length * bf_cell_bytes;
    /* Wherever the pointer is, one end of the slide then puts the join well beyond its reach. */
    circle_spare = 4 * reach + BF_THRESHOLD(1 << 16, 4, 9);
    if (circle_spare > length) circle_spare = length;
    circle_buffer = bf_calloc((size_t)(length + circle_spare), bf_cell_bytes);
    if (!circle_buffer) bf_fail_without_memory();
    bf_circle = (bf_circle_state){circle_buffer, length, 0};
    bf_circle.first = around_circle(-(length / 2));
    circle_reach = reach;
    set_range(roaming_range);
    bf_registers.near_start = true;
    return cells_on(bf_circle.cells, length / 2);
}

/* Copies between two places in the buffer. Equal pieces are not written, so blank pages stay unbacked. */
static void copy_on_circle(int64_t to, int64_t from, int64_t cells) {
    enum { PIECE_BYTES = BF_THRESHOLD(4096, 1, 8) };
    unsigned char *target = cells_on(circle_buffer, to);
    const unsigned char *source = cells_on(circle_buffer, from);
    const size_t size = (size_t)cells * bf_cell_bytes;
    for (size_t done = 0; done < size; done += PIECE_BYTES) {
        const size_t part = size - done < PIECE_BYTES ? size - done : PIECE_BYTES;
        if (memcmp(target + done, source + done, part) != 0) memcpy(target + done, source + done, part);
    }
}

BF_API BF_NOINLINE void *bf_circle_move(void *pointer, int64_t cells) {
    const int64_t length = bf_circle.length, old_start = cells_into_buffer(bf_circle.cells);
    const int64_t place = cells_into_buffer(pointer) + cells;
    /* The array should start opposite the pointer, or as near to that as it can slide. */
    int64_t start = around_circle(place - length / 2);
    if (start > circle_spare) start = start - circle_spare < length - start ? circle_spare : 0;
    if (start > old_start) copy_on_circle(old_start + length, old_start, start - old_start);
    else copy_on_circle(start, start + length, old_start - start);
    bf_circle.cells = cells_on(circle_buffer, start);
    bf_circle.first = around_circle(bf_circle.first + start - old_start);
    set_range(length);
    bf_registers.near_start = false;
    return cells_on(bf_circle.cells, around_circle(place - start));
}
