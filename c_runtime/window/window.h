/* A tape on a few axes. The program works in a dense array, the window, which
 * grows while it stays well filled and otherwise slides along with the pointer, leaving tiles behind.
 *
 * The program keeps the register `at` up to date and reads `extent` and `stride`. Each call returns the new
 * pointer and may change all three. */
#ifndef BF_WINDOW_H
#define BF_WINDOW_H

#include "travels.h"

/* src/lir/runtime.rs has the same layout. */
typedef struct {
    _Alignas(8) void *sites;
    /* This is null until the tape has tiles. */
    _Alignas(8) bf_travels *travels;
    _Alignas(8) void *parent;
    /* The registers `filled` and `at` are kept in the members of those names while the program is in another tape. */
    _Alignas(8) int64_t filled;
    /* The low bits of the count of nonzero cells that its parent has seen. */
    uint32_t count;
    uint16_t axis_count, site_bytes;
    struct {
        int64_t low;
        uint32_t extent, at;
    } sides[];
} bf_window;

BF_INLINE bf_window *bf_window_at(int64_t address) {
    return (bf_window *)(uintptr_t)address;
}

BF_INLINE bf_window *bf_current_window(void) {
    return bf_window_at(bf_registers.window);
}

/* Reads the address of a site's inner tape, or null, from the end of that site. */
BF_INLINE void *bf_tape_at(const void *place) {
    return *(void *const *)place;
}

/* Strides count cells. An element is as wide as a cell, or as a tape's address. All windows agree in these. */
BF_API void bf_open_windows(int64_t cell_bytes, int64_t element_bytes);

/* Sets the shape that boxes and tiles are taken to have. */
BF_API void bf_use_shape(int axis_count, size_t site_bytes);

/* Does both, and makes the first window. */
BF_API void *bf_window_open(int64_t axis_count, int64_t site_bytes, int64_t cell_bytes, int64_t element_bytes);

/* Makes the window hold the pointer and its margins: for each axis, two 32-bit words that are the
 * lowest and the highest displacement. */
BF_API void *bf_window_reach(const void *margins);

/* Read and write a cell outside the window, without bringing it in for nothing. `cell` is 32-bit words: its
 * offset in its site, then its displacement on each axis. The window may grow, but never leaves a site that it holds. */
BF_API int64_t bf_window_get(const void *cell, int64_t bytes);
BF_API void *bf_window_set(const void *cell, int64_t bytes, int64_t value);

BF_API bf_box bf_window_box(const bf_window *window);
BF_API bf_window *bf_window_new(void);

/* Makes `window` the current one. */
BF_API unsigned char *bf_window_show(bf_window *window);

/* Keeps the pointer's place in the current window, and returns that. */
BF_API bf_window *bf_window_put_aside(void);

/* Releases a tape if its pointer is at its origin, and it is quick to see that it is blank. */
BF_API bool bf_window_release_if_as_new(bf_window *window);

#endif
