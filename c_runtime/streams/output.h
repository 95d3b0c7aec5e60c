/* Buffered standard output. */
#ifndef BF_OUTPUT_H
#define BF_OUTPUT_H

#include "../support/portable.h"

BF_API void bf_open_streams(void);
/* Has the program fail when it writes more than this. Nothing may be waiting. */
BF_API void bf_limit_output(int64_t bytes);
/* Has the first bytes of the output count as sent. */
BF_API void bf_skip_output(size_t bytes);

/* Writes the low 8 bits. */
BF_API void bf_put(int64_t byte);
BF_API void bf_put_bytes(const void *bytes, int64_t count);
BF_API bool bf_is_output_waiting(void);
BF_API void bf_flush(void);

#endif
