#include "ending.h"
#include "signals.h"
#include "transfer.h"

#include <stdlib.h>
#include <string.h>

BF_API bf_hook bf_last_words = NULL;
BF_API bf_hook bf_send_waiting_output = NULL;
BF_API bf_hook bf_give_back_input = NULL;
BF_API bf_hook bf_restore_terminal = NULL;
BF_API bf_hook bf_say_goodbye = NULL;

static bf_shared is_ending;

static void let_go(void) {
    is_ending = true;
    if (bf_give_back_input) bf_give_back_input();
    bf_give_back_input = NULL;
    if (bf_restore_terminal) bf_restore_terminal();
    if (bf_say_goodbye) bf_say_goodbye();
    bf_say_goodbye = NULL;
    bf_die_if_asked();
}

static void say_last_words(void) {
    void (*last_words)(void) = bf_last_words;
    bf_last_words = NULL;
    if (last_words) last_words();
}

BF_API void bf_report(const char *text) {
    if (bf_send_waiting_output) bf_send_waiting_output();
    bf_send(BF_ERRORS, text, strlen(text), &(size_t){0});
}

BF_API void bf_finish(void) {
    if (bf_send_waiting_output) bf_send_waiting_output();
    let_go();
}

BF_API _Noreturn void bf_quit(int status) {
    let_go();
    _Exit(status);
}

BF_API BF_NOINLINE _Noreturn void bf_fail(bf_failure kind, const char *message, const char *help) {
    is_ending = true;
    bf_report("error: ");
    bf_report(message);
    if (help) {
        bf_report("\n  = help: ");
        bf_report(help);
    }
    bf_report("\n");
    say_last_words();
    bf_quit(kind == BF_TIME_LIMIT || kind == BF_OUTPUT_LIMIT ? (int)kind : 1);
}

BF_API _Noreturn void bf_stop(void) {
    is_ending = true;
    if (bf_send_waiting_output) bf_send_waiting_output();
    say_last_words();
    bf_quit(1);
}

BF_API void bf_stop_if_safe(void) {
    if (bf_is_asked_to_stop() && !is_ending && !bf_last_words) bf_stop();
}
