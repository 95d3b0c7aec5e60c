/* Buffered standard input. Once input has ended it stays ended. */
#ifndef BF_INPUT_H
#define BF_INPUT_H

#include "../support/portable.h"

/* The next byte, or at_end. */
BF_API int64_t bf_get(int64_t at_end);

/* The same, after which everything through the next newline is dropped. */
BF_API int64_t bf_get_first_of_line(int64_t at_end);

#endif
