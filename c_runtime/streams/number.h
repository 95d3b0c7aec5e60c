/* Cells as numbers. */
#ifndef BF_NUMBER_H
#define BF_NUMBER_H

#include "../support/portable.h"

/* The value of the low `bytes` bytes of `cell`, in two's complement. */
BF_API int64_t bf_signed(uint64_t cell, size_t bytes);

enum { BF_DECIMAL_BYTES = 21 };

/* Returns where in `text` the number starts. `sign_bytes` is the cell's size if it is signed, and otherwise 0. */
BF_API const char *bf_decimal(char text[BF_DECIMAL_BYTES], uint64_t cell, size_t sign_bytes);

/* Writes that, and a newline. */
BF_API void bf_put_number(int64_t cell, int64_t sign_bytes);

/* Writes a printable character as itself, and any other value in decimal. */
BF_API void bf_put_character_or_number(int64_t cell, int64_t cell_bytes);

#endif
