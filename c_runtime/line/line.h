/* The line that is endless both ways. Each way of opening it returns the first cell's address.
 *
 * `reach` is the furthest, in bytes, that the program looks or moves from the pointer at once, and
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

/* The program does CHECK_LINE, or has bf_line_check do it, before it can touch anything further than `reach` from
 * where it last did. */
BF_API void *bf_line_open_checked(int64_t reach);
BF_API void *bf_line_grow(void *pointer);
BF_API void *bf_line_check(void *pointer);

#define CHECK_LINE(pointer) \
    if ((int64_t)(uintptr_t)(pointer) < bf_registers[BF_LINE_START] || \
        (int64_t)(uintptr_t)(pointer) >= bf_registers[BF_LINE_END]) \
    (pointer) = bf_line_grow(pointer)

#endif
