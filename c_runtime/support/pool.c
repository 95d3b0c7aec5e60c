#include "pool.h"
#include "state.h"

#include <stdlib.h>
#include <string.h>

enum {
    POOL_GRAIN = 16,
    POOL_LARGEST = POOL_GRAIN * BF_THRESHOLD(64, 1, 6),
    FIRST_CHUNK = POOL_LARGEST * BF_THRESHOLD(16, 1, 2),
    LARGEST_CHUNK = FIRST_CHUNK * BF_THRESHOLD(64, 1, 2)
};

/* With BF_NO_POOL each block is a separate allocation, which a sanitizer can watch. */
static bool is_pooled(size_t size) {
#ifdef BF_NO_POOL
    (void)size;
    return false;
#else
    return size <= POOL_LARGEST;
#endif
}

/* Released blocks by size. Each holds the address of the next. */
static void *released_blocks[POOL_LARGEST / POOL_GRAIN + 1];
static unsigned char *chunk_next;
static size_t chunk_left, pooled_bytes;

static size_t whole_elements(size_t size) {
    return (size + POOL_GRAIN - 1) / POOL_GRAIN * POOL_GRAIN;
}

static void *take_from_system(size_t size) {
    if (size > bf_memory_left) bf_fail_at_memory_limit();
    void *block = calloc(1, size);
    if (!block) bf_fail_without_memory();
    bf_memory_left -= size;
    return block;
}

static BF_NOINLINE void start_chunk(void) {
    size_t size = FIRST_CHUNK + pooled_bytes / 2;
    if (size > LARGEST_CHUNK) size = LARGEST_CHUNK;
    if (size > bf_memory_left / 2) size = bf_memory_left / 2 + POOL_LARGEST;
    chunk_next = take_from_system(size);
    chunk_left = size;
    pooled_bytes += size;
}

BF_API void *bf_allocate(size_t size) {
    size = whole_elements(size);
    if (!is_pooled(size)) return take_from_system(size);
    void *block = released_blocks[size / POOL_GRAIN];
    if (block) {
        memcpy(&released_blocks[size / POOL_GRAIN], block, sizeof block);
        return memset(block, 0, size);
    }
    if (size > chunk_left) start_chunk();
    block = chunk_next;
    chunk_next += size;
    chunk_left -= size;
    return block;
}

BF_API void bf_release(void *block, size_t size) {
    size = whole_elements(size);
    if (!is_pooled(size)) {
        free(block);
        bf_memory_left += size;
    } else {
        memcpy(block, &released_blocks[size / POOL_GRAIN], sizeof block);
        released_blocks[size / POOL_GRAIN] = block;
    }
}
