/* Tells `bfc profile` where the program spends its time. Without POSIX it does nothing. */
#ifndef BF_SAMPLING_H
#define BF_SAMPLING_H

#include "../support/state.h"

/* Samples go to the descriptor that BFC_SAMPLES names. Each is three 32-bit words: `position`, `in_storage`, and
 * the microseconds of processor time since the last. At the end comes one with 2 in the middle, and the peak of resident
 * memory in KiB, if the system tells that. src/profile/samples.rs reads them.
 *
 * This also points `loop_counts` at so many counters of 64 bits. `labels` has a position and a kind for each, in 32-bit
 * words. At the end, a counter's low half is sent under that label, and its high half under the next kind. */
BF_API void bf_start_sampling(const void *labels, int64_t counters);

#endif
