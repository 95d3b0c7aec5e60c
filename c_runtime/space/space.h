/* The storage that can hold any program: tapes within cells, on axes chosen at run time.
 *
 * Each cell touched is a record, filed under a hash that is linear in its coordinates, so that a step
 * updates it in constant time. A new hash proves that a cell is new. A known one proves nothing, and
 * the cell found is then confirmed by the step that first led to it, or by its exact point.
 *
 * The program's pointers are the addresses of values. Moving, entering and leaving may sweep away blank
 * cells, after which only the pointer returned is valid. Counts are kept as in window/tapes.h, and the
 * selected axis in BF_AXIS. */
#ifndef BF_SPACE_H
#define BF_SPACE_H

#include "points.h"
#include "../support/table.h"

typedef struct bf_cell {
    bf_entry entry;
    unsigned char value[8];
    struct bf_tape *tape, *inner;
    /* Its place is `step` from an older cell, with `axis` selected, until its point is needed; `step`
     * is then null. */
    union {
        struct bf_cell *from;
        bf_point *point;
    };
    const int32_t *step;
    int64_t axis;
} bf_cell;

typedef struct bf_tape {
    /* The cell that it is within; null for the topmost tape reached. */
    bf_cell *owner;
    bf_cell *pointer;
    /* BF_AXIS and BF_FILLED, while the program is in another tape. */
    int64_t axis, filled;
    size_t cell_count;
    struct bf_tape *older;
} bf_tape;

BF_EXTERN bf_table bf_all_cells;
BF_EXTERN bf_tape *bf_current_tape;

BF_INLINE bf_cell *bf_cell_holding(void *value) {
    return (bf_cell *)(void *)((unsigned char *)value - offsetof(bf_cell, value));
}

BF_API void *bf_space_open(void);

BF_API bf_point *bf_point_of(bf_cell *cell);

/* The cell a step from the pointer. `step` is constant, and has pairs of 32-bit words: a distance, and
 * its axis counted from the selected one. The axes ascend, and a distance of 0 ends the list. */
BF_API void *bf_space_near(void *pointer, const void *step);

/* The same, and the pointer goes there. */
BF_API void *bf_space_move(void *pointer, const void *step);

/* Makes the cell at these coordinates in a tape that has only been added to in this way. */
BF_API bf_cell *bf_space_add(int axis_count, const int64_t *axes, const int64_t *coordinates);

BF_API void *bf_space_enter(void);
BF_API void *bf_space_leave(void);

#endif
