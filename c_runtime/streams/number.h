/* Cells as signed numbers. */
#ifndef BF_NUMBER_H
#define BF_NUMBER_H

#include "../support/portable.h"

/* The value of the low `bytes` bytes of `cell`, in two's complement. */
BF_API int64_t bf_signed(uint64_t cell, size_t bytes);

/* Writes a printable character as itself, and any other value in decimal. */
BF_API void bf_put_character_or_number(int64_t cell, int64_t cell_bytes);

#endif
