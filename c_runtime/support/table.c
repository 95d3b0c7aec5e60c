#include "table.h"
#include "pool.h"

static void link_entry(bf_table *table, bf_entry *entry) {
    bf_entry **head = bf_table_head(table, entry->hash);
    entry->next = *head;
    *head = entry;
}

/* Entries lie all over memory, so a pass over the chains asks for them well ahead. */
static bf_entry *chain_at(const bf_table *table, size_t i) {
#if BF_GNU
    if (i + 32 < table->chain_count) {
        __builtin_prefetch(table->chains[i + 32]);
        if (table->chains[i + 16]) __builtin_prefetch(table->chains[i + 16]->next);
    }
#endif
    return table->chains[i];
}

static BF_NOINLINE void add_chains(bf_table *table) {
    bf_table old = *table;
    size_t chain_count = old.chain_count > 0 ? 4 * old.chain_count : 1u << BF_THRESHOLD(6, 0, 1);
    table->chains = bf_allocate(chain_count * sizeof *table->chains);
    table->chain_count = chain_count;
    for (size_t i = 0; i < old.chain_count; i++) {
        for (bf_entry *entry = chain_at(&old, i), *next; entry; entry = next) {
            next = entry->next;
            link_entry(table, entry);
        }
    }
    if (old.chains) bf_release(old.chains, old.chain_count * sizeof *old.chains);
}

BF_API void bf_table_insert(bf_table *table, bf_entry *entry, uint64_t hash) {
    if (table->count == table->chain_count) add_chains(table);
    entry->hash = hash;
    link_entry(table, entry);
    table->count++;
}

BF_API void bf_table_remove(bf_table *table, bf_entry *entry) {
    bf_entry **link = bf_table_head(table, entry->hash);
    while (*link != entry) link = &(*link)->next;
    *link = entry->next;
    table->count--;
}

BF_API void bf_table_each(bf_table *table, void (*visit)(bf_entry *)) {
    for (size_t i = 0; i < table->chain_count; i++) {
        for (bf_entry *entry = chain_at(table, i), *next; entry; entry = next) {
            next = entry->next;
            visit(entry);
        }
    }
}
