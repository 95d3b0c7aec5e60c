/* Buffered standard input. Once input has ended it stays ended. */
#ifndef BF_INPUT_H
#define BF_INPUT_H

#include "../support/portable.h"

/* The next byte, or at_end. */
BF_API int64_t bf_get(int64_t at_end);

/* The byte that is next, which stays so; or -1. */
BF_API int bf_peek(void);

/* Has these bytes come first. Nothing may have been read yet. */
BF_API void bf_prepend_input(const void *bytes, int64_t count);
/* Ends the input after those bytes, so that standard input is not read. */
BF_API void bf_close_input(void);

/* As bf_get, after which everything through the next newline is dropped. */
BF_API int64_t bf_get_first_of_line(int64_t at_end);

#endif
