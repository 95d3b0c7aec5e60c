/* A tape whose ends are joined. It is an array, and when the pointer comes near an end, a few cells are
 * carried from one end to the other. That costs time in proportion to the program's reach, not to the tape's length.
 *
 * The registers `line_start` and `line_end` are the first and the last address that the pointer may have. */
#ifndef BF_CIRCLE_H
#define BF_CIRCLE_H

#include "../support/state.h"

typedef struct {
    unsigned char *cells;
    /* `first` is the number on the tape of the array's first cell. */
    int64_t length, first;
} bf_circle_state;
BF_EXTERN bf_circle_state bf_circle;

/* `reach` is the furthest, in cells, that the program looks from the pointer. It is less than half the length.
 * `near_start` is true until the pointer has been further than `roaming_range` from its start. */
BF_API void *bf_circle_open(int64_t length, int64_t reach, int64_t roaming_range);

/* Makes a move past those addresses. Returns the new pointer. */
BF_API void *bf_circle_move(void *pointer, int64_t cells);

#endif
