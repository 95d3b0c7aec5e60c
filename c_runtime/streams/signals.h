/* Requests to stop (SIGINT, SIGTERM and SIGHUP), and a timer. Without POSIX there are neither. */
#ifndef BF_SIGNALS_H
#define BF_SIGNALS_H

#include "../support/portable.h"

/* What a signal handler and the program can both use. */
#if BF_POSIX
#include <signal.h>
typedef volatile sig_atomic_t bf_shared;

/* A signal that is ignored, or has a handler, stays so. */
BF_API void bf_catch_signal(int number, void (*handler)(int));
BF_API void bf_raise_as_by_default(int number);
/* Makes one more signal a request to stop. Once the program has stopped, it calls `end` and does not die by the signal. */
BF_API void bf_stop_on_signal(int number, void (*end)(void));

/* Calls `handler` each so many microseconds, until there is a request to stop. */
BF_API void bf_tick_in_real_time(void (*handler)(int), int microseconds);
#else
typedef long bf_shared;
#endif

/* The first request calls `react` from its handler. From then on, a tick each second interrupts any call
 * that blocks. */
BF_API void bf_catch_requests_to_stop(void (*react)(void));
BF_API int64_t bf_is_asked_to_stop(void);

/* If there was a request, ends the program as its signal would have. */
BF_API void bf_die_if_asked(void);

/* Calls `react` from a handler, twenty times for each second of computing. False if it cannot. */
BF_API bool bf_start_timer(void (*react)(void));

#endif
