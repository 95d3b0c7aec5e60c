#include "signals.h"

#if BF_POSIX
#include <errno.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

static bf_shared stop_signal;
static void (*volatile react_to_request)(void), (*volatile react_to_timer)(void), (*volatile end_otherwise)(void);
static bf_shared other_signal;

static void handle_signal(int number, void (*handler)(int), int flags) {
    struct sigaction action = {.sa_flags = flags};
    action.sa_handler = handler;
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void unblock_signal(int number) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, number);
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
}

static void on_tick(int number) {
    (void)number;
    alarm(1);
}

/* Later requests change nothing, because `timeout` and shells often send two. */
static void on_request(int number) {
    if (stop_signal != 0) return;
    const int error = errno;
    stop_signal = number;
    /* Ctrl-C also ends the rest of a pipeline, and that must not become the cause of death. */
    handle_signal(SIGPIPE, SIG_IGN, 0);
    handle_signal(SIGALRM, on_tick, 0);
    unblock_signal(SIGALRM);
    alarm(1);
    react_to_request();
    errno = error;
}

BF_API void bf_catch_signal(int number, void (*handler)(int)) {
    struct sigaction inherited;
    if (sigaction(number, NULL, &inherited) == 0 && inherited.sa_handler == SIG_DFL) handle_signal(number, handler, 0);
}

BF_API void bf_raise_as_by_default(int number) {
    handle_signal(number, SIG_DFL, 0);
    unblock_signal(number);
    raise(number);
}

BF_API void bf_catch_requests_to_stop(void (*react)(void)) {
    react_to_request = react;
    bf_catch_signal(SIGINT, on_request);
    bf_catch_signal(SIGTERM, on_request);
    bf_catch_signal(SIGHUP, on_request);
}

BF_API void bf_stop_on_signal(int number, void (*end)(void)) {
    other_signal = number;
    end_otherwise = end;
    handle_signal(number, on_request, 0);
    unblock_signal(number);
}

BF_API int64_t bf_is_asked_to_stop(void) {
    return stop_signal != 0;
}

BF_API void bf_die_if_asked(void) {
    if (stop_signal == 0) return;
    if (stop_signal == other_signal) {
        /* That end comes back here. */
        void (*end)(void) = end_otherwise;
        end_otherwise = NULL;
        if (end) end();
        return;
    }
    bf_raise_as_by_default(stop_signal);
    /* The first process of a container survives even that. */
    _Exit(128 + stop_signal);
}

BF_API void bf_tick_in_real_time(void (*handler)(int), int microseconds) {
    const struct timeval period = {.tv_usec = microseconds};
    /* A request to stop may end the program at once, so it waits until the handler is done. */
    struct sigaction action = {.sa_flags = SA_RESTART};
    action.sa_handler = handler;
    sigfillset(&action.sa_mask);
    sigaction(SIGALRM, &action, NULL);
    unblock_signal(SIGALRM);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_interval = period, .it_value = period}, NULL);
}

static void on_timer(int number) {
    (void)number;
    const int error = errno;
    react_to_timer();
    errno = error;
}

/* Processor time, not real time: the program is left alone while it waits, and so is an inherited alarm. */
BF_API bool bf_start_timer(void (*react)(void)) {
    const struct timeval period = {.tv_usec = 50000};
    react_to_timer = react;
    handle_signal(SIGVTALRM, on_timer, SA_RESTART);
    unblock_signal(SIGVTALRM);
    return setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_interval = period, .it_value = period}, NULL) == 0;
}
#else
BF_API void bf_catch_requests_to_stop(void (*react)(void)) {
    (void)react;
}

BF_API int64_t bf_is_asked_to_stop(void) {
    return 0;
}

BF_API void bf_die_if_asked(void) {}

BF_API bool bf_start_timer(void (*react)(void)) {
    (void)react;
    return false;
}
#endif
