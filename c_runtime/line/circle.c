#include "circle.h"
#include "../support/pool.h"

#include <string.h>

BF_API bf_circle_state bf_circle = {NULL, 0, 0};

static unsigned char *circle_cell(int64_t index) {
    return bf_circle.cells + (size_t)index * bf_cell_bytes;
}

static int64_t around_circle(int64_t place) {
    return (place % bf_circle.length + bf_circle.length) % bf_circle.length;
}

static int64_t circle_reach;

/* Lets the pointer be at most so far from the middle. */
static void set_range(int64_t most) {
    const int64_t middle = bf_circle.length / 2, last = bf_circle.length - 1 - circle_reach;
    bf_registers[BF_LINE_START] = (int64_t)(uintptr_t)circle_cell(middle - most > circle_reach ? middle - most : circle_reach);
    bf_registers[BF_LINE_END] = (int64_t)(uintptr_t)circle_cell(middle + most < last ? middle + most : last);
}

BF_API void *bf_circle_open(int64_t length, int64_t reach, int64_t roaming_range) {
    if ((uint64_t)length > bf_memory_left / bf_cell_bytes) bf_fail_at_memory_limit();
    bf_circle = (bf_circle_state){bf_allocate((size_t)length * bf_cell_bytes), length, 0};
    bf_circle.first = around_circle(-(length / 2));
    circle_reach = reach;
    set_range(roaming_range);
    bf_registers[BF_SLACK] = true;
    return circle_cell(length / 2);
}

static void swap_bytes(unsigned char *a, unsigned char *b, size_t count) {
    unsigned char piece[BF_THRESHOLD(512, 1, 8)];
    for (size_t part; count > 0; a += part, b += part, count -= part) {
        part = count < sizeof piece ? count : sizeof piece;
        memcpy(piece, a, part);
        memcpy(a, b, part);
        memcpy(b, piece, part);
    }
}

/* Exchanges two neighbouring runs of bytes in place. Each swap puts the shorter one where it belongs. */
static void exchange_runs(unsigned char *start, size_t left, size_t right) {
    while (left > 0 && right > 0) {
        if (left <= right) {
            swap_bytes(start, start + left, left);
            start += left, right -= left;
        } else {
            swap_bytes(start + left - right, start + left, right);
            left -= right;
        }
    }
}

BF_API BF_NOINLINE void *bf_circle_move(void *pointer, int64_t cells) {
    const int64_t index = (int64_t)((size_t)((unsigned char *)pointer - bf_circle.cells) / bf_cell_bytes);
    const int64_t middle = bf_circle.length / 2, by = around_circle(index + cells - middle);
    exchange_runs(bf_circle.cells, (size_t)by * bf_cell_bytes, (size_t)(bf_circle.length - by) * bf_cell_bytes);
    bf_circle.first = around_circle(bf_circle.first + by);
    set_range(bf_circle.length);
    bf_registers[BF_SLACK] = false;
    return circle_cell(middle);
}
