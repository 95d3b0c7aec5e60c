#include "heap.h"

#include <stdlib.h>

/* This stands before each block. */
typedef struct listing {
    _Alignas(max_align_t) struct listing *next;
    struct listing **link_to_it;
} listing;

BF_STATE listing *first_listing;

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

BF_API void bf_free_all(void) {
    while (first_listing) bf_free(first_listing + 1);
}
