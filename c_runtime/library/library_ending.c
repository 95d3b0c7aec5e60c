/* A library's ends all come back to its caller, and it has nowhere to send a warning. */
#include "../streams/ending.h"
#include "call.h"

_Static_assert((int)BF_FAULT == BFC_FAULT && (int)BF_OUTPUT_LIMIT == BFC_OUTPUT_LIMIT && (int)BF_NO_MEMORY == BFC_NO_MEMORY &&
                   (int)BF_STREAM_FAILURE == BFC_STREAM_FAILURE,
               "a failure's number is the call's status");

BF_API_STATE bf_hook bf_last_words = NULL;
BF_API_STATE bf_hook bf_send_waiting_output = NULL;
BF_API_STATE bf_hook bf_give_back_input = NULL;

BF_API void bf_report(const char *text) {
    (void)text;
}

BF_API void bf_finish(void) {
    if (bf_send_waiting_output) bf_send_waiting_output();
}

/* Output that cannot be sent is the earlier error, and has no place. */
BF_API void bf_note_place(const char *file, int64_t line, int64_t column) {
    bf_finish();
    if (bf_host->error) *bf_host->error = (struct bfc_error){.file = file, .line = (long)line, .column = (long)column};
}

BF_API _Noreturn void bf_fail(bf_failure kind, const char *message, const char *help) {
    bf_finish();
    bf_end_call((enum bfc_status)kind, message, help);
}

/* The rest are for signals and closed pipes, which a library never meets. */
BF_API _Noreturn void bf_quit(int status) {
    bf_end_call((enum bfc_status)status, "", NULL);
}

BF_API _Noreturn void bf_stop(void) {
    bf_quit(BFC_STOPPED);
}

BF_API void bf_stop_if_safe(void) {}
