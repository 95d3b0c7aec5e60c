/* The error for a step off a walled grid. */
#ifndef BF_GRID_H
#define BF_GRID_H

#include "../support/portable.h"

/* `steps` has four 32-bit words a step: where it lands from (x, y), then its line and column. At
 * least one lands outside the square; the first is reported. */
BF_API _Noreturn void bf_fall_off_grid(const void *file, const void *steps, int64_t x, int64_t y, int64_t side);

#endif
