/* The errors that name a place in the source. */
#ifndef BF_FAULTS_H
#define BF_FAULTS_H

#include "../support/portable.h"

BF_API _Noreturn void bf_fail_at(const void *file, int64_t line, int64_t column, const void *message);

/* `steps` has four 32-bit words a step: where it lands from (x, y), then its line and column. At
 * least one lands beyond a wall; the first is reported. */
BF_API _Noreturn void bf_fall_off_grid(const void *file, const void *steps, int64_t x, int64_t y, int64_t side);
BF_API _Noreturn void bf_fall_off_tape(const void *file, const void *steps, int64_t x, int64_t length);

#endif
