/* Comparing many cells at once. */
#ifndef BF_MATCH_H
#define BF_MATCH_H

#include "../support/portable.h"

#include <string.h>

/* bf_match_N(at, value) compares the cells in 16 bytes with `value`, and sets a bit for each byte of
 * each cell that equals it. N is the cell's width. */
#if BF_GNU && !defined(BF_STANDARD_C) && \
    (defined(__SSE2__) || defined(__wasm_simd128__) || (defined(__aarch64__) && defined(__AARCH64EL__)))
typedef char bf_bytes __attribute__((vector_size(16)));

BF_INLINE uint64_t bf_bits_of(bf_bytes flags) {
#ifdef __SSE2__
    return (unsigned)__builtin_ia32_pmovmskb128(flags);
#elif defined(__wasm_simd128__)
    typedef signed char signed_bytes __attribute__((vector_size(16)));
    return (unsigned)__builtin_wasm_bitmask_i8x16((signed_bytes)flags);
#else
    /* NEON has no such instruction: a product gathers one bit from each of eight bytes. */
    typedef uint64_t halves __attribute__((vector_size(16)));
    halves bits = (halves)flags & 0x8040201008040201u;
    return bits[0] * 0x0101010101010101u >> 56 | bits[1] * 0x0101010101010101u >> 56 << 8;
#endif
}

#define BF_DEFINE_MATCH(bits) \
    BF_INLINE uint64_t bf_match_##bits(const void *at, uint##bits##_t value) { \
        uint##bits##_t cells __attribute__((vector_size(16))); \
        memcpy(&cells, at, sizeof cells); \
        return bf_bits_of((bf_bytes)(cells == value)); \
    }
#else
#define BF_DEFINE_MATCH(bits) \
    BF_INLINE uint64_t bf_match_##bits(const void *at, uint##bits##_t value) { \
        uint##bits##_t cells[128 / bits]; \
        uint64_t found = 0; \
        memcpy(cells, at, sizeof cells); \
        for (int byte = 0; byte < 16; byte++) found |= (uint64_t)(cells[byte * 8 / bits] == value) << byte; \
        return found; \
    }
#endif

BF_DEFINE_MATCH(8)
BF_DEFINE_MATCH(16)
BF_DEFINE_MATCH(32)
BF_DEFINE_MATCH(64)

/* The place of the lowest and of the highest bit that is set. One must be. */
BF_INLINE int64_t bf_lowest_bit(uint64_t bits) {
#if BF_GNU
    return __builtin_ctzll(bits);
#else
    int64_t place = 0;
    while (!(bits >> place & 1)) place++;
    return place;
#endif
}

BF_INLINE int64_t bf_highest_bit(uint64_t bits) {
#if BF_GNU
    return 63 ^ __builtin_clzll(bits);
#else
    int64_t place = 63;
    while (!(bits >> place & 1)) place--;
    return place;
#endif
}

#endif
