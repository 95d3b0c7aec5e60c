/* Buffered standard output, and the ways a program ends. */
#ifndef BF_OUTPUT_H
#define BF_OUTPUT_H

#include "portable.h"

BF_API void bf_open_streams(void);

/* Writes the low 8 bits. */
BF_API void bf_put(int64_t byte);
BF_API void bf_put_bytes(const void *bytes, int64_t count);
BF_API void bf_flush(void);

/* Writes to standard error, after all earlier output. Safe in a signal handler. */
BF_API void bf_report(const char *text);

/* Reports an error, calls bf_last_words if it is set, and exits with 1. */
BF_API _Noreturn void bf_fail(const char *message);
BF_EXTERN void (*bf_last_words)(void);

#if BF_POSIX
/* After a failed read or write: waits if need be, and says whether to try again. */
BF_API bool bf_can_retry(int descriptor, short event);
#endif

#endif
