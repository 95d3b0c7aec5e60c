#include "heap.h"
#include "../support/state.h"

#include <stdlib.h>

/* This stands before each block. */
typedef struct listing {
    _Alignas(max_align_t) struct listing *next;
    struct listing **link_to_it;
} listing;

/* Each is so large that searching all of them costs less than using one. */
typedef struct mapping {
    struct mapping *next;
    void *pages;
    size_t size;
} mapping;

BF_STATE listing *first_listing;
BF_STATE mapping *first_mapping;

#if defined(__linux__) && !defined(BF_STANDARD_C)
#include <sys/mman.h>
#define BF_UNMAP munmap
#else
#define BF_UNMAP(pages, size) (void)0
#endif

static void *list_block(listing *head) {
    head->next = first_listing;
    head->link_to_it = &first_listing;
    if (head->next) head->next->link_to_it = &head->next;
    first_listing = head;
    return head + 1;
}

static listing *unlist_block(void *block) {
    if (!block) return NULL;
    listing *head = (listing *)block - 1;
    *head->link_to_it = head->next;
    if (head->next) head->next->link_to_it = head->link_to_it;
    return head;
}

BF_API void *bf_calloc(size_t count, size_t size) {
    if (size > 0 && count > (PTRDIFF_MAX - sizeof(listing)) / size) return NULL;
    listing *head = calloc(1, sizeof *head + count * size);
    return head ? list_block(head) : NULL;
}

BF_API void *bf_realloc(void *block, size_t size) {
    if (size > PTRDIFF_MAX - sizeof(listing)) return NULL;
    listing *old = unlist_block(block), *head = realloc(old, sizeof *head + size);
    if (head) return list_block(head);
    if (old) list_block(old);
    return NULL;
}

BF_API void bf_free(void *block) {
    free(unlist_block(block));
}

BF_API void bf_note_mapping(void *old, void *pages, size_t size) {
    mapping **link = &first_mapping;
    while (old && (*link)->pages != old) link = &(*link)->next;
    mapping *noted = old ? *link : malloc(sizeof *noted);
    if (!noted) {
        BF_UNMAP(pages, size);
        bf_fail_without_memory();
    }
    mapping *next = old ? noted->next : *link;
    *noted = (mapping){next, pages, size};
    *link = pages ? noted : next;
    if (!pages) free(noted);
}

BF_API void bf_free_all(void) {
    while (first_mapping) {
        BF_UNMAP(first_mapping->pages, first_mapping->size);
        bf_note_mapping(first_mapping->pages, NULL, 0);
    }
    while (first_listing) bf_free(first_listing + 1);
}
