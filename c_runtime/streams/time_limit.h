/* --time-limit. With POSIX it counts the processor's time, and elsewhere a clock's, which loops must poll. */
#ifndef BF_TIME_LIMIT_H
#define BF_TIME_LIMIT_H

#include "../support/portable.h"

BF_API void bf_limit_time(int64_t milliseconds);

#endif
