#include "call.h"
#include "../streams/polling.h"
#include "heap.h"

#include <setjmp.h>
#include <stdio.h>

BF_API_STATE const struct bfc_host *bf_host = NULL;
BF_STATE jmp_buf way_out;
BF_STATE enum bfc_status call_status;

static void describe_end(const struct bfc_host *host, enum bfc_status status, const char *message, const char *help) {
    if (!host->error) return;
    host->error->kind = status;
    snprintf(host->error->message, sizeof host->error->message, "%s%s%s", message, help ? "; " : "", help ? help : "");
}

static void stop_if_asked(void) {
    if (bf_host->should_stop(bf_host->user)) bf_end_call(BFC_STOPPED, "the host has stopped the program", NULL);
}

BF_API int bf_call(const struct bfc_host *host, int (*program)(void)) {
    static const struct bfc_host default_host;
    bf_host = host ? host : &default_host;
    if (bf_host->error) *bf_host->error = (struct bfc_error){.kind = BFC_OK};
    if (bf_host->should_stop) bf_on_poll = stop_if_asked;
    if (setjmp(way_out) == 0) program();
    bf_free_all();
    return (int)call_status;
}

BF_API _Noreturn void bf_end_call(enum bfc_status status, const char *message, const char *help) {
    describe_end(bf_host, call_status = status, message, help);
    longjmp(way_out, 1);
}

BF_API int bf_refuse_call(const struct bfc_host *host) {
    if (host && host->error) *host->error = (struct bfc_error){.kind = BFC_BUSY};
    if (host) describe_end(host, BFC_BUSY, "the program is already running on this thread", NULL);
    return BFC_BUSY;
}

BF_API int64_t bf_host_memory(int64_t usual, int64_t spare) {
    const uint64_t limit = bf_host->max_memory > 0 ? bf_host->max_memory : (uint64_t)usual;
    return limit < (uint64_t)(INT64_MAX - spare) ? (int64_t)limit + spare : INT64_MAX;
}

BF_API void *bf_thread_registers(void) {
    return &bf_registers;
}
