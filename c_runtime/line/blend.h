/* Updating many cells at once. */
#ifndef BF_BLEND_H
#define BF_BLEND_H

#include "../support/portable.h"

/* bf_blend_N(at, other, masks) does `at = (at & keep) + (other & take) + add` to the cells in 16 bytes,
 * reading all before it writes any. `masks` is 16 bytes each of keep, take and add. N is the cell's
 * width. Compilers turn the fixed loops into vector instructions. */
#define BF_DEFINE_BLEND(bits) \
    BF_INLINE void bf_blend_##bits(uint##bits##_t *at, const uint##bits##_t *other, const uint##bits##_t *masks) { \
        enum { CELLS = 128 / bits }; \
        uint##bits##_t sums[CELLS]; \
        for (int i = 0; i < CELLS; i++) \
            sums[i] = (uint##bits##_t)((at[i] & masks[i]) + (other[i] & masks[CELLS + i]) + masks[2 * CELLS + i]); \
        for (int i = 0; i < CELLS; i++) at[i] = sums[i]; \
    }

BF_DEFINE_BLEND(8)
BF_DEFINE_BLEND(16)
BF_DEFINE_BLEND(32)

#endif
