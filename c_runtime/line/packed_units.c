#include "packed_units.h"
#include "../support/pool.h"
#include "../support/table.h"

#include <string.h>

enum {
    WORDS_IN_UNIT = BF_LINE_UNIT / sizeof(uint64_t),
    /* A window's tile takes about as much memory as this many words, even for one cell. */
    WORDS_IN_BLOCK = 16,
};

/* Its entry's hash is the unit's address. The words are followed by the place of each, in 16 bits. */
typedef struct {
    bf_entry entry;
    size_t count;
    uint64_t words[];
} packed_unit;

BF_API size_t bf_packed_bytes = 0;

static bf_table packed_units;

static size_t packed_size(size_t count) {
    return sizeof(packed_unit) + count * (sizeof(uint64_t) + sizeof(uint16_t));
}

static uint16_t *packed_places(packed_unit *packed) {
    return (uint16_t *)(packed->words + packed->count);
}

static uint64_t word_in_unit(uintptr_t unit, size_t place) {
    uint64_t word;
    memcpy(&word, (const void *)(unit + place * sizeof word), sizeof word);
    return word;
}

static bool is_blank_block(uintptr_t unit, size_t first_place) {
    uint64_t bits = 0;
    for (size_t i = 0; i < WORDS_IN_BLOCK; i++) bits |= word_in_unit(unit, first_place + i);
    return bits == 0;
}

/* It is dense if half of its blocks are in use. */
BF_API bool bf_is_dense_unit(uintptr_t unit) {
    size_t wanted = WORDS_IN_UNIT / WORDS_IN_BLOCK / 2;
    for (size_t block = 0; block < WORDS_IN_UNIT && wanted > 0; block += WORDS_IN_BLOCK)
        wanted -= !is_blank_block(unit, block);
    return wanted == 0;
}

BF_API void bf_pack_unit(uintptr_t unit) {
    static uint16_t places[WORDS_IN_UNIT];
    size_t count = 0;
    for (size_t block = 0; block < WORDS_IN_UNIT; block += WORDS_IN_BLOCK) {
        if (is_blank_block(unit, block)) continue;
        for (size_t place = block; place < block + WORDS_IN_BLOCK; place++)
            if (word_in_unit(unit, place) != 0) places[count++] = (uint16_t)place;
    }
    if (count == 0) return;
    packed_unit *packed = bf_allocate(packed_size(count));
    packed->count = count;
    for (size_t i = 0; i < count; i++) packed->words[i] = word_in_unit(unit, places[i]);
    memcpy(packed_places(packed), places, count * sizeof *places);
    bf_table_insert(&packed_units, &packed->entry, unit);
    bf_packed_bytes += packed_size(count);
}

BF_API void bf_unpack_unit(uintptr_t unit) {
    bf_entry *entry = bf_table_chain(&packed_units, unit);
    while (entry && entry->hash != unit) entry = entry->next;
    if (!entry) return;
    packed_unit *packed = (packed_unit *)entry;
    const uint16_t *places = packed_places(packed);
    for (size_t i = 0; i < packed->count; i++)
        memcpy((void *)(unit + places[i] * sizeof(uint64_t)), &packed->words[i], sizeof(uint64_t));
    bf_table_remove(&packed_units, entry);
    bf_packed_bytes -= packed_size(packed->count);
    bf_release(packed, packed_size(packed->count));
}
