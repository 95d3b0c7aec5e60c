/* A tape on a few axes. The program works in a dense array, the window, which
 * grows while it stays well filled and otherwise slides along with the pointer, leaving tiles behind.
 *
 * The program keeps BF_AT up to date and reads BF_EXTENT and BF_STRIDE. Each call returns the new
 * pointer and may change all three. */
#ifndef BF_WINDOW_H
#define BF_WINDOW_H

#include "box.h"

typedef struct bf_window {
    unsigned char *sites;
    /* This is null until the tape has tiles. */
    struct bf_travels *travels;
    struct bf_window *parent;
    /* BF_FILLED and BF_AT are kept in `filled` and `at` while the program is in another tape. */
    int64_t filled;
    struct {
        int64_t low;
        uint32_t extent, at;
    } sides[];
} bf_window;

BF_EXTERN bf_window *bf_current_window;
BF_EXTERN size_t bf_site_cells;

BF_API void *bf_window_open(int64_t axis_count, int64_t site_bytes, int64_t element_bytes);

/* Makes the window hold the pointer and its margins: for each axis, two 32-bit words that are the
 * lowest and the highest displacement. */
BF_API void *bf_window_reach(const void *margins);

/* Read and write a cell outside the window, without bringing it in for nothing. `cell` is 32-bit words: its
 * lane, then its displacement on each axis. The window may grow, but never leaves a site that it holds. */
BF_API int64_t bf_window_get(const void *cell);
BF_API void *bf_window_set(const void *cell, int64_t value);

BF_API bf_box bf_window_box(const bf_window *window);
BF_API bf_window *bf_window_new(void);

/* Makes `window` the current one. */
BF_API unsigned char *bf_window_show(bf_window *window);

/* The same, for a caller to whom the number of axes is a constant. */
BF_INLINE unsigned char *bf_window_show_axes(bf_window *window, int axis_count) {
    size_t stride = bf_site_cells, cell = 0;
    for (int axis = 0; axis < axis_count; axis++) {
        bf_registers[BF_AT + axis] = window->sides[axis].at;
        bf_registers[BF_EXTENT + axis] = window->sides[axis].extent;
        bf_registers[BF_STRIDE + axis] = (int64_t)stride;
        cell += window->sides[axis].at * stride;
        stride *= window->sides[axis].extent;
    }
    bf_current_window = window;
    return window->sites + cell * bf_cell_bytes;
}

/* Releases a window whose pointer is at its origin, if it is quick to see that it is blank. */
BF_API bool bf_window_release_if_blank(bf_window *window);

#endif
