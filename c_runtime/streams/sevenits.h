/* Input and output of cells that hold 0 to 6. Three make a byte, most significant first. */
#ifndef BF_SEVENITS_H
#define BF_SEVENITS_H

#include "../support/portable.h"

/* The end of input reads as the three sevenits of at_end, over and over. */
BF_API int64_t bf_get_sevenit(int64_t at_end);
BF_API int64_t bf_get_digit(int64_t at_end);

BF_API void bf_put_sevenit(int64_t sevenit);
BF_API void bf_put_sevenits(const void *sevenits, int64_t count);

/* Warns if the last byte is unfinished. */
BF_API void bf_finish_sevenits(void);

#endif
