#include "time_limit.h"
#include "ending.h"
#include "polling.h"
#include "signals.h"

static _Noreturn void fail_at_time_limit(void) {
    bf_fail(BF_TIME_LIMIT, "out of time: the program runs for longer than --time-limit allows", NULL);
}

#if BF_POSIX
#include <sys/time.h>

/* The timer is one more request to stop, so it is obeyed wherever Ctrl-C would be. */
BF_API void bf_limit_time(int64_t milliseconds) {
    const struct timeval limit = {.tv_sec = (time_t)(milliseconds / 1000), .tv_usec = (int)(milliseconds % 1000) * 1000};
    bf_stop_on_signal(SIGPROF, fail_at_time_limit);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value = limit}, NULL);
}
#else
static int64_t deadline;

static void check_deadline(void) {
    if (bf_milliseconds() >= deadline) fail_at_time_limit();
}

BF_API void bf_limit_time(int64_t milliseconds) {
    deadline = bf_milliseconds() + milliseconds;
    bf_on_poll = check_deadline;
}
#endif
