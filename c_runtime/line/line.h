/* The line that is endless both ways. Each way of opening it returns the first cell's address.
 *
 * `reach` is the furthest, in bytes, that the program looks or moves from the pointer without asking first, and
 * `travel` the furthest it can go between two looks. */
#ifndef BF_LINE_H
#define BF_LINE_H

#include "../support/state.h"

/* A multiple of every page size. This much on each side of the start is not counted as memory used. */
enum { BF_LINE_UNIT = 1 << 16 };

BF_INLINE size_t bf_whole_line_units(size_t bytes) {
    return (bytes + BF_LINE_UNIT - 1) / BF_LINE_UNIT * BF_LINE_UNIT;
}

/* The addresses of the memory in use, of the first cell, and of about where the line last had to grow. */
typedef struct {
    uintptr_t start, end, origin, latest;
} bf_line_span;
BF_EXTERN bf_line_span bf_line;

/* Gives the help for running out of memory on each side of the start. */
BF_API void bf_line_advise(const void *before, const void *after);

/* Obeys a request to stop, as a walk that is to be drawn does not ask for itself. Otherwise returns what the
 * line should try to grow by: at least `needed`, and up to `wanted` if --max-memory allows. */
BF_API size_t bf_line_growth(size_t needed, size_t wanted);

/* The program does CHECK_LINE, or calls bf_line_move, before it can touch anything further than `reach` from
 * where it last did. */
BF_API void *bf_line_open_checked(int64_t reach);

/* Moves by any distance, and grows the line if it must. Returns the new pointer. */
BF_API void *bf_line_move(void *pointer, int64_t bytes);

/* These read and write a cell of `width` bytes at any distance. The second returns the new pointer. */
BF_API int64_t bf_line_get(void *pointer, int64_t bytes, int64_t width);
BF_API void *bf_line_set(void *pointer, int64_t bytes, int64_t width, int64_t value);

#define CHECK_LINE(pointer) \
    if ((int64_t)(uintptr_t)(pointer) < bf_registers.line_start || \
        (int64_t)(uintptr_t)(pointer) >= bf_registers.line_end) \
    (pointer) = bf_line_move(pointer, 0)

#endif
