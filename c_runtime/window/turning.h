/* A window for a program whose selected axis depends on data.
 *
 * The program names a few axes by their distance from the selected one: its *roles*. `at`, `extent` and
 * `stride` are by role, and each turn reloads them. The window takes on an axis when it is first used.
 * When it has no room for another, every cell goes to the general space for good; the extents are then 0,
 * so that the program finds every cell outside the window, and asks.
 *
 * Each `step` is as in space.h. */
#ifndef BF_TURNING_H
#define BF_TURNING_H

#include "box.h"

/* The axis that each of the window's own stands for, and how many do so far. */
BF_EXTERN int64_t bf_axes_taken[BF_MAX_AXES];
BF_EXTERN int bf_taken_count;
BF_EXTERN bool bf_has_overflowed;

/* `roles` is 32-bit words. */
BF_API void *bf_turning_open(int64_t role_count, const void *roles);

/* Leaves the pointer where it is. */
BF_API void bf_turning_turn(int64_t by);

/* Makes a step that leaves the window. The program has not counted it in `at`. */
BF_API void *bf_turning_move(void *pointer, const void *step);

/* Reads a cell outside the window. */
BF_API int64_t bf_turning_get(void *pointer, const void *step);
BF_API void *bf_turning_set(void *pointer, const void *step, int64_t value);

/* The pointer's place in the window, by the window's own axes. */
BF_API const int64_t *bf_turning_place(void);

#endif
