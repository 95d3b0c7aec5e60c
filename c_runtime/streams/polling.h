/* What stands in for a timer where there are no signals. */
#ifndef BF_POLLING_H
#define BF_POLLING_H

#include "../support/state.h"

/* Loops call this when they have counted the register `countdown` past zero. It sends output that has been waiting, and calls the hook. */
BF_API void bf_poll(void);
BF_EXTERN void (*bf_on_poll)(void);

/* The time since some moment. */
BF_API int64_t bf_milliseconds(void);

#endif
