/* What stands in for a timer on WebAssembly. */
#ifndef BF_POLLING_H
#define BF_POLLING_H

#include "../support/state.h"

/* Loops call this when they have counted BF_COUNTDOWN past zero. It sends output that has been waiting. */
BF_API void bf_poll(void);

#endif
