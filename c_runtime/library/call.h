/* One call of a library. */
#ifndef BF_CALL_H
#define BF_CALL_H

#include "../support/portable.h"
#include "host.h"

/* This is null between calls. */
BF_EXTERN const struct bfc_host *bf_host;

/* Runs a program to its end, whichever that is, and frees all its memory. */
BF_API int bf_call(const struct bfc_host *host, int (*program)(void));

/* Ends the call. `help` may be null. */
BF_API _Noreturn void bf_end_call(enum bfc_status status, const char *message, const char *help);

/* Turns a call away before it has started. */
BF_API int bf_refuse_call(const struct bfc_host *host);

/* The host's limit on memory, or else `usual`; and then `spare` more. */
BF_API int64_t bf_host_memory(int64_t usual, int64_t spare);

/* Code from LLVM finds this thread's registers here, once in each function. */
BF_API void *bf_thread_registers(void);

#endif
