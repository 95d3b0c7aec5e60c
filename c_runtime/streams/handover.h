/* Taking over from the interpreter of `bfc run`. The program starts again, on the input that has been read so far,
 * and the output that has been written is dropped. It does the same as before, because nothing else can affect it. */
#ifndef BF_HANDOVER_H
#define BF_HANDOVER_H

#include "../support/portable.h"

/* Follows the variable BFC_HANDOVER, which `src/runner/handover.rs` describes. */
BF_API void bf_take_over(void);

#endif
