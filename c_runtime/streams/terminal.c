#include "terminal.h"
#include "ending.h"
#include "signals.h"
#include "transfer.h"

#if BF_POSIX
#include <errno.h>
#include <termios.h>
#include <unistd.h>

static struct termios usual_mode;
static bf_shared is_raw, is_done_with_terminal;

/* A program in the background would be stopped for touching its terminal. */
static bool may_set_terminal(void) {
    const pid_t foreground = tcgetpgrp(STDIN_FILENO);
    return foreground < 0 || foreground == getpgrp();
}

static void enter_raw_mode(void) {
    if (is_done_with_terminal || !may_set_terminal()) return;
    /* After SIGSTOP, which cannot be caught, the mode may still be the raw one. */
    if (!is_raw && tcgetattr(STDIN_FILENO, &usual_mode) != 0) return;
    struct termios mode = usual_mode;
    mode.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    is_raw = true;
    tcsetattr(STDIN_FILENO, TCSANOW, &mode);
}

static void leave_raw_mode(void) {
    if (is_raw && may_set_terminal()) tcsetattr(STDIN_FILENO, TCSANOW, &usual_mode);
    is_raw = false;
}

static void restore_terminal(void) {
    is_done_with_terminal = true;
    leave_raw_mode();
}

static void on_fatal_signal(int number) {
    restore_terminal();
    bf_raise_as_by_default(number);
}

static void on_job_control(int number) {
    const int error = errno;
    if (number == SIGTSTP) {
        leave_raw_mode();
        bf_raise_as_by_default(SIGTSTP);
        bf_catch_signal(SIGTSTP, on_job_control);
    }
    enter_raw_mode();
    errno = error;
}

static bool is_fatal_by_default(int number) {
    static const int others[] = {
        SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH,
#ifndef __linux__
        SIGIO,
#endif
#ifdef SIGINFO
        SIGINFO,
#endif
    };
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (others[i] == number) return false;
    return true;
}

BF_API void bf_make_input_raw(void) {
    /* No system has more, and a number that is not a signal's is refused. */
    enum { LAST_SIGNAL = 128 };
    if (!isatty(STDIN_FILENO)) return;
    bf_restore_terminal = restore_terminal;
    bf_claim_terminal = enter_raw_mode;
    /* Those that have handlers of their own come to bf_restore_terminal. */
    for (int number = 1; number <= LAST_SIGNAL; number++)
        if (is_fatal_by_default(number)) bf_catch_signal(number, on_fatal_signal);
    bf_catch_signal(SIGTSTP, on_job_control);
    bf_catch_signal(SIGCONT, on_job_control);
    enter_raw_mode();
}
#else
BF_API void bf_make_input_raw(void) {}
#endif
