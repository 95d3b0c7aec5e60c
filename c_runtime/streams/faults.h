/* The errors that name a place in the source. */
#ifndef BF_FAULTS_H
#define BF_FAULTS_H

#include "../support/portable.h"

BF_API _Noreturn void bf_fail_at(const void *file, int64_t line, int64_t column, const void *message);

/* The commands of a source are numbered in order. `places` has three 32-bit words for each run of them that stand
 * side by side: the first's number, line and column. INT32_MAX ends it. */
BF_API void bf_open_walls(const void *file, const void *places, int64_t side, int64_t is_grid);

/* Reports the first of `steps` that crosses a wall from (x, y); one does. Each run of steps has four 32-bit words: the
 * wall that it heads for, plus four times the edge to name; the cells that its first step needs before that wall; that
 * step's number, less the register `numbering`; and how many there are. */
BF_API _Noreturn void bf_fall(const void *steps, int64_t x, int64_t y);

#endif
