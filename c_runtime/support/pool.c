#include "pool.h"
#include "state.h"

#include <stdlib.h>
#include <string.h>

#if defined(__linux__) && !defined(BF_STANDARD_C) && !defined(BF_NO_POOL)
#define BF_REMAPS 1
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#else
#define BF_REMAPS 0
#endif

enum {
    POOL_GRAIN = 8,
    POOL_LARGEST = POOL_GRAIN * BF_THRESHOLD(256, 2, 12),
    FIRST_CHUNK = POOL_LARGEST * BF_THRESHOLD(8, 1, 2),
    LARGEST_CHUNK = FIRST_CHUNK * BF_THRESHOLD(256, 1, 2),
    SMALLEST_MAPPING = 4096 * BF_THRESHOLD(32, 1, 2),
    SMALLEST_FOR_HUGE_PAGES = 4 << 20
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
BF_STATE void *released_blocks[POOL_LARGEST / POOL_GRAIN + 1];
BF_STATE unsigned char *chunk_next;
BF_STATE size_t chunk_left, pooled_bytes;

static size_t whole_elements(size_t size) {
    return (size + POOL_GRAIN - 1) / POOL_GRAIN * POOL_GRAIN;
}

static void charge_for(size_t size) {
    bf_expect_growth();
    if (size > bf_memory_left) bf_fail_at_memory_limit();
    bf_memory_left -= size;
}

static void *take_from_system(size_t size) {
    charge_for(size);
#if BF_REMAPS
    if (size >= SMALLEST_MAPPING) {
        void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (pages == MAP_FAILED) bf_fail_without_memory();
        bf_note_mapping(NULL, pages, size);
        return pages;
    }
#endif
    void *block = bf_calloc(1, size);
    if (!block) bf_fail_without_memory();
    return block;
}

static void return_to_system(void *block, size_t size) {
    bf_memory_left += size;
#if BF_REMAPS
    if (size >= SMALLEST_MAPPING) {
        munmap(block, size);
        bf_note_mapping(block, NULL, 0);
        return;
    }
#endif
    bf_free(block);
}

BF_API void bf_expect_dense_use(void *block, size_t size) {
#if BF_REMAPS && defined(MADV_HUGEPAGE)
    if (size >= SMALLEST_FOR_HUGE_PAGES) madvise(block, size, MADV_HUGEPAGE);
#else
    (void)block, (void)size;
#endif
}

BF_API void bf_expect_reading(void *block, size_t size) {
#if BF_REMAPS && defined(MADV_POPULATE_READ)
    if (size >= SMALLEST_MAPPING) madvise(block, size, MADV_POPULATE_READ);
#else
    (void)block, (void)size;
#endif
}

static BF_NOINLINE void start_chunk(void) {
    size_t size = FIRST_CHUNK + pooled_bytes / 2;
    if (size > LARGEST_CHUNK) size = LARGEST_CHUNK;
    if (size > bf_memory_left / 2) size = bf_memory_left / 2 + POOL_LARGEST;
    chunk_next = take_from_system(size);
    bf_expect_dense_use(chunk_next, size);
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
        return_to_system(block, size);
    } else {
        memcpy(block, &released_blocks[size / POOL_GRAIN], sizeof block);
        released_blocks[size / POOL_GRAIN] = block;
    }
}

static inline uint64_t word_at(const unsigned char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* Written out, because not every compiler unrolls. */
static inline uint64_t any_of_64(const unsigned char *bytes) {
    return (word_at(bytes) | word_at(bytes + 8)) | (word_at(bytes + 16) | word_at(bytes + 24)) |
           (word_at(bytes + 32) | word_at(bytes + 40)) | (word_at(bytes + 48) | word_at(bytes + 56));
}

BF_API size_t bf_skip_zeros(const unsigned char *bytes, size_t next, size_t size) {
    while (next + 64 <= size && any_of_64(bytes + next) == 0) next += 64;
    while (next + 8 <= size && word_at(bytes + next) == 0) next += 8;
    while (next < size && bytes[next] == 0) next++;
    return next < size ? next : size;
}

BF_API void *bf_enlarge(void *block, size_t size, size_t new_size) {
#if BF_REMAPS
    if (size >= SMALLEST_MAPPING) {
        enum { MAY_MOVE = 1 };
        charge_for(whole_elements(new_size) - whole_elements(size));
        const long pages = syscall(SYS_mremap, block, size, new_size, (long)MAY_MOVE, 0L);
        if (pages == -1) bf_fail_without_memory();
        bf_note_mapping(block, (void *)(uintptr_t)pages, new_size);
        return (void *)(uintptr_t)pages;
    }
#endif
    /* As when it is remapped, only what a block gains counts against the limit. */
    const size_t overlap = is_pooled(whole_elements(size)) ? 0 : size;
    bf_memory_left += overlap;
    unsigned char *larger = bf_allocate(new_size);
    /* Pages that are never written take no memory. */
    enum { PIECE = BF_THRESHOLD(2048, 8, 16) };
    const unsigned char *bytes = block;
    for (size_t next = 0; (next = bf_skip_zeros(bytes, next, size)) < size; next += PIECE)
        memcpy(larger + next, bytes + next, size - next < PIECE ? size - next : PIECE);
    bf_release(block, size);
    bf_memory_left -= overlap;
    return larger;
}
