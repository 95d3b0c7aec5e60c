/* Sparse arrays of pairs of words, which never change once they are made.
 *
 * Each is a trie indexed by the digits of an entry's number, and equal tries are one object. So they compare by
 * address, and one that differs from another in one entry shares all but one path with it. Null is all zeros.
 *
 * A trie counts its users. Each routine that returns one has counted the caller. */
#ifndef BF_TRIES_H
#define BF_TRIES_H

#include "../support/table.h"

enum { BF_BRANCHES = 4 };

typedef struct {
    uint64_t words[2];
} bf_pair;

/* The root holds entry 0. Entry n is in branch (n - 1) % 4, as its entry (n - 1) / 4. */
typedef struct bf_trie {
    bf_entry entry;
    bf_pair pair;
    struct bf_trie *branches[BF_BRANCHES];
    /* The number of the last entry that is not zero. */
    uint64_t last;
    size_t users;
} bf_trie;

BF_INLINE bool bf_is_zero_pair(bf_pair pair) {
    return (pair.words[0] | pair.words[1]) == 0;
}

BF_INLINE bf_trie *bf_trie_share(bf_trie *trie) {
    if (trie) trie->users++;
    return trie;
}

BF_API void bf_trie_release(bf_trie *trie);

/* The trie that has this pair and these branches. Nothing else of `root` is read. */
BF_API bf_trie *bf_trie_of(const bf_trie *root);

BF_API bf_pair bf_trie_get(const bf_trie *trie, uint64_t number);
/* Replaces the caller's trie by one in which this entry differs. */
BF_API void bf_trie_set(bf_trie **trie, uint64_t number, bf_pair pair);

/* Visits the entries that are not zero, in no useful order. */
typedef void bf_pair_visitor(void *context, uint64_t number, bf_pair pair);
BF_API void bf_trie_each(const bf_trie *trie, bf_pair_visitor *visit, void *context);

#endif
