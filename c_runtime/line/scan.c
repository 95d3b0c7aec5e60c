#include "scan.h"
#include "line.h"
#include "match.h"

enum { SCAN_BYTES = 64 };

/* `match` sets a bit for each of 64 bytes that equals `stop`. A wider cell matches if all its bytes do. */
#define BF_DEFINE_SCAN(name, match) \
    static void *name(unsigned char *pointer, int64_t offset, int64_t leap, uint64_t lanes, uint8_t stop, \
                      size_t cell_bytes) { \
        const int64_t behind = leap < 0 ? SCAN_BYTES - (int64_t)cell_bytes : 0; \
        for (;;) { \
            uint64_t found = match(pointer + offset - behind, stop); \
            if (found & lanes) { \
                for (size_t width = 1; width < cell_bytes; width *= 2) found &= found >> width; \
                found &= lanes; \
                if (found) return pointer + (leap < 0 ? bf_highest_bit(found) - behind : bf_lowest_bit(found)); \
            } \
            pointer += leap; \
            CHECK_LINE(pointer); \
        } \
    }

BF_INLINE uint64_t match_by_16(const unsigned char *at, uint8_t stop) {
    return bf_match_8(at, stop) | bf_match_8(at + 16, stop) << 16 | bf_match_8(at + 32, stop) << 32 |
           bf_match_8(at + 48, stop) << 48;
}

BF_DEFINE_SCAN(scan_by_16, match_by_16)

#if BF_GNU && defined(__x86_64__) && !defined(BF_STANDARD_C)
#define BF_AVX2 __attribute__((target("avx2")))

BF_AVX2 BF_INLINE uint64_t match_by_32(const unsigned char *at, uint8_t stop) {
    typedef char bytes __attribute__((vector_size(32)));
    bytes low, high;
    memcpy(&low, at, 32);
    memcpy(&high, at + 32, 32);
    return (uint32_t)__builtin_ia32_pmovmskb256((bytes)(low == (char)stop)) |
           (uint64_t)(uint32_t)__builtin_ia32_pmovmskb256((bytes)(high == (char)stop)) << 32;
}

BF_AVX2 BF_DEFINE_SCAN(scan_by_32, match_by_32)
#endif

BF_API void *bf_scan(void *pointer, int64_t offset, int64_t leap, int64_t lanes, int64_t stop, int64_t cell_bytes) {
#ifdef BF_AVX2
    if (__builtin_cpu_supports("avx2"))
        return scan_by_32(pointer, offset, leap, (uint64_t)lanes, (uint8_t)stop, (size_t)cell_bytes);
#endif
    return scan_by_16(pointer, offset, leap, (uint64_t)lanes, (uint8_t)stop, (size_t)cell_bytes);
}
