/* A chained hash table of records that begin with a bf_entry. Its users compare whole keys: a hash
 * only says where to look. */
#ifndef BF_TABLE_H
#define BF_TABLE_H

#include "portable.h"

typedef struct bf_entry {
    struct bf_entry *next;
    uint64_t hash;
} bf_entry;

/* All zeros is an empty table. */
typedef struct {
    bf_entry **chains;
    size_t chain_count, count;
} bf_table;

BF_INLINE uint64_t bf_mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15u;
    return hash ^ hash >> 32;
}

BF_INLINE bf_entry **bf_table_head(const bf_table *table, uint64_t hash) {
    return &table->chains[bf_mix(0, hash) & (table->chain_count - 1)];
}

/* The chain that holds any entry with this hash. */
BF_INLINE bf_entry *bf_table_chain(const bf_table *table, uint64_t hash) {
    return table->count > 0 ? *bf_table_head(table, hash) : NULL;
}

BF_API void bf_table_insert(bf_table *table, bf_entry *entry, uint64_t hash);
BF_API void bf_table_remove(bf_table *table, bf_entry *entry);

/* `visit` may remove the entry that it is given. */
BF_API void bf_table_each(bf_table *table, void (*visit)(bf_entry *));

#endif
