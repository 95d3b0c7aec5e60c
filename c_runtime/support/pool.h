/* Memory for sparse storage, counted against --max-memory. Small blocks have no header. */
#ifndef BF_POOL_H
#define BF_POOL_H

#include "portable.h"

/* Zeroed, and aligned to 8 bytes. */
BF_API void *bf_allocate(size_t size);
BF_API void bf_release(void *block, size_t size);

/* Adds zeros to the end of a block, which may move. Where the system can remap a large one, nothing is copied. */
BF_API void *bf_enlarge(void *block, size_t size, size_t new_size);
/* Says that a block's pages will nearly all be written, so that it may as well have huge ones. */
BF_API void bf_expect_dense_use(void *block, size_t size);

/* The offset of the first byte from `next` on that is not zero, or `size`. */
BF_API size_t bf_skip_zeros(const unsigned char *bytes, size_t next, size_t size);

BF_INLINE bool bf_is_blank(const unsigned char *bytes, size_t size) {
    return bf_skip_zeros(bytes, 0, size) == size;
}

/* Says that all of a block is about to be read. That saves a fault for each page that has never been touched. */
BF_API void bf_expect_reading(void *block, size_t size);

#endif
