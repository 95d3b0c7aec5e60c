/* --dump-memory. */
#ifndef BF_DUMP_H
#define BF_DUMP_H

#include "../support/portable.h"

/* Draws the nonzero cells and the pointer on standard error. */
BF_API void bf_dump(void);

/* Has a run-time error and a request to stop do so too. */
BF_API void bf_dump_at_any_end(void);

#endif
