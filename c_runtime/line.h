/* The line that is endless both ways. Each way of opening it returns the first cell's address.
 *
 * `reach` is the furthest, in bytes, that the program looks or moves from the pointer at once, and
 * `travel` the furthest it can go between two looks. */
#ifndef BF_LINE_H
#define BF_LINE_H

#include "state.h"

/* After each move the program compares the pointer with BF_LINE_START and BF_LINE_END, and if it is
 * outside goes on with the pointer that bf_line_grow returns. */
BF_API void *bf_line_open_checked(int64_t reach);
BF_API void *bf_line_grow(void *pointer);

/* Uses guard pages where it can. The program does KEEP_ON_LINE after each move. */
BF_API void *bf_line_open(int64_t reach, int64_t travel);

#if BF_POSIX && !defined(BF_CHECKED_LINE)
#define BF_GUARD_PAGES 1
#define KEEP_ON_LINE(pointer) (void)0
#else
#define BF_GUARD_PAGES 0
#define KEEP_ON_LINE(pointer) \
    if ((int64_t)(uintptr_t)(pointer) < bf_registers[BF_LINE_START] || \
        (int64_t)(uintptr_t)(pointer) >= bf_registers[BF_LINE_END]) \
    (pointer) = bf_line_grow(pointer)
#endif

#endif
