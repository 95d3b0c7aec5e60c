/* Input and output that is more than bytes. Each read gives `at_end` at the end of input. */
#ifndef BF_TEXT_H
#define BF_TEXT_H

#include "../support/portable.h"

/* A byte, but CR LF is LF. */
BF_API int64_t bf_get_text(int64_t at_end);

/* A code point of such text. What is malformed, or no character, becomes U+FFFD. */
BF_API int64_t bf_get_utf8(int64_t at_end);
BF_API void bf_put_utf8(int64_t cell);

/* A decimal number, modulo 2 to the 64, after any blanks and commas. Fails the program at other text. */
BF_API int64_t bf_get_number(int64_t at_end);

#endif
