/* Keeps the few nonzero words of a unit of the sparse line while its pages are closed. */
#ifndef BF_PACKED_UNITS_H
#define BF_PACKED_UNITS_H

#include "line.h"

/* The memory that all the packed units take. */
BF_EXTERN size_t bf_packed_bytes;

/* Whether a unit holds enough to be worth its pages. */
BF_API bool bf_is_dense_unit(uintptr_t unit);

/* Saves the unit's nonzero words, if it has any. */
BF_API void bf_pack_unit(uintptr_t unit);

/* Puts back whatever was saved of a unit that is open and blank. */
BF_API void bf_unpack_unit(uintptr_t unit);

#endif
