#include "tries.h"

#include "../support/pool.h"
#include "../support/state.h"

BF_STATE bf_table all_tries;

static bool has_same_root(const bf_trie *a, const bf_trie *b) {
    bool is_same = a->pair.words[0] == b->pair.words[0] && a->pair.words[1] == b->pair.words[1];
    for (int i = 0; i < BF_BRANCHES; i++) is_same &= a->branches[i] == b->branches[i];
    return is_same;
}

BF_API bf_trie *bf_trie_of(const bf_trie *root) {
    static const bf_trie zeros;
    if (has_same_root(root, &zeros)) return NULL;
    bf_work += BF_LOOKUP_WORK;
    uint64_t hash = bf_mix(bf_mix(0, root->pair.words[0]), root->pair.words[1]);
    for (int i = 0; i < BF_BRANCHES; i++) hash = hash * 0x100000001B3u + (uintptr_t)root->branches[i];
    for (bf_entry *entry = bf_table_chain(&all_tries, hash); entry; entry = entry->next)
        if (entry->hash == hash && has_same_root((bf_trie *)entry, root)) return bf_trie_share((bf_trie *)entry);

    bf_trie *trie = bf_allocate(sizeof *trie);
    trie->pair = root->pair;
    for (uint64_t i = 0; i < BF_BRANCHES; i++) {
        const bf_trie *branch = trie->branches[i] = bf_trie_share(root->branches[i]);
        const uint64_t last = branch ? branch->last * BF_BRANCHES + i + 1 : 0;
        if (last > trie->last) trie->last = last;
    }
    bf_table_insert(&all_tries, &trie->entry, hash);
    return bf_trie_share(trie);
}

/* Like the others here, it recurses no deeper than a number has digits. */
BF_API void bf_trie_release(bf_trie *trie) {
    if (!trie || --trie->users > 0) return;
    for (int i = 0; i < BF_BRANCHES; i++) bf_trie_release(trie->branches[i]);
    bf_table_remove(&all_tries, &trie->entry);
    bf_release(trie, sizeof *trie);
}

BF_API bf_pair bf_trie_get(const bf_trie *trie, uint64_t number) {
    for (; trie && number > 0; number = (number - 1) / BF_BRANCHES) trie = trie->branches[(number - 1) % BF_BRANCHES];
    return trie ? trie->pair : (bf_pair){{0, 0}};
}

static bf_trie *trie_with(const bf_trie *trie, uint64_t number, bf_pair pair) {
    bf_trie root = trie ? *trie : (bf_trie){.users = 0};
    if (number == 0) {
        root.pair = pair;
        return bf_trie_of(&root);
    }
    bf_trie **branch = &root.branches[(number - 1) % BF_BRANCHES];
    *branch = trie_with(*branch, (number - 1) / BF_BRANCHES, pair);
    bf_trie *changed = bf_trie_of(&root);
    bf_trie_release(*branch);
    return changed;
}

BF_API void bf_trie_set(bf_trie **trie, uint64_t number, bf_pair pair) {
    bf_trie *old = *trie;
    *trie = trie_with(old, number, pair);
    bf_trie_release(old);
}

/* The trie's own entry n stands for `first + n * spacing`. */
static void visit_pairs(const bf_trie *trie, uint64_t first, uint64_t spacing, bf_pair_visitor *visit, void *context) {
    if (!trie) return;
    if (!bf_is_zero_pair(trie->pair)) visit(context, first, trie->pair);
    for (uint64_t i = 0; i < BF_BRANCHES; i++)
        visit_pairs(trie->branches[i], first + (i + 1) * spacing, spacing * BF_BRANCHES, visit, context);
}

BF_API void bf_trie_each(const bf_trie *trie, bf_pair_visitor *visit, void *context) {
    visit_pairs(trie, 0, 1, visit, context);
}
