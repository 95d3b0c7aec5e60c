/* Tapes that a program visits from the one that it stays in. Each is a window with a shape of its own, and the program
 * keeps its address beside the cell that holds it. Generated code switches between windows without a call. */
#ifndef BF_VISITS_H
#define BF_VISITS_H

#include "../support/portable.h"

BF_API int64_t bf_tape_new(int64_t axis_count, int64_t site_bytes, int64_t cell_bytes);

/* Returns whether it has freed the tape. */
BF_API int64_t bf_tape_free_if_as_new(int64_t address);

#endif
