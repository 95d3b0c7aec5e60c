#include "tiles.h"
#include "../support/pool.h"
#include "../support/table.h"

#include <string.h>

typedef struct {
    bf_entry entry;
    const void *tape;
    /* Each record is one byte for its place in the tile, then the site. */
    unsigned char *records;
    uint32_t count, capacity;
    int64_t corner[];
} tile;

static bf_table all_tiles;
BF_API size_t bf_tiled_bytes = 0;

/* A tile's side is 2 to this power, which keeps it within the 256 sites that a byte can number. */
static int tile_bits(void) {
    const int most = BF_THRESHOLD(6, 1, 2), bits = bf_axis_count == 1 ? 6 : 5 - bf_axis_count;
    return bits < most ? bits : most;
}

static int64_t within_tile(int64_t coordinate) {
    return (int64_t)((uint64_t)coordinate % ((uint64_t)1 << tile_bits()));
}

static size_t tile_header_bytes(void) {
    return sizeof(tile) + (size_t)bf_axis_count * sizeof(int64_t);
}

static uint64_t tile_hash(const void *tape, const int64_t *corner) {
    uint64_t hash = (uintptr_t)tape;
    for (int axis = 0; axis < bf_axis_count; axis++) hash = bf_mix(hash, (uint64_t)corner[axis]);
    return hash;
}

static tile *find_tile(const void *tape, const int64_t *corner, uint64_t hash) {
    for (bf_entry *entry = bf_table_chain(&all_tiles, hash); entry; entry = entry->next) {
        tile *found = (tile *)entry;
        if (entry->hash == hash && found->tape == tape &&
            memcmp(found->corner, corner, (size_t)bf_axis_count * sizeof *corner) == 0)
            return found;
    }
    return NULL;
}

static void store_site(const void *tape, const int64_t *point, const unsigned char *site) {
    int64_t corner[BF_MAX_AXES] = {0}, place = 0;
    for (int axis = bf_axis_count - 1; axis >= 0; axis--) {
        corner[axis] = point[axis] - within_tile(point[axis]);
        place = place << tile_bits() | within_tile(point[axis]);
    }
    uint64_t hash = tile_hash(tape, corner);
    tile *home = find_tile(tape, corner, hash);
    if (!home) {
        home = bf_allocate(tile_header_bytes());
        home->tape = tape;
        memcpy(home->corner, corner, (size_t)bf_axis_count * sizeof *corner);
        bf_table_insert(&all_tiles, &home->entry, hash);
    }

    const size_t record_bytes = 1 + bf_site_bytes;
    if (home->count == home->capacity) {
        unsigned char *old = home->records;
        home->capacity += home->capacity / 2 + 2;
        home->records = bf_allocate(home->capacity * record_bytes);
        if (old) {
            memcpy(home->records, old, home->count * record_bytes);
            bf_release(old, home->count * record_bytes);
        }
    }
    unsigned char *record = home->records + home->count++ * record_bytes;
    record[0] = (unsigned char)place;
    memcpy(record + 1, site, bf_site_bytes);
    bf_tiled_bytes += record_bytes;
}

/* The first nonzero byte from `next` on, or `size` or more. Blocks are padded to 16 bytes. */
static size_t skip_zeros(const unsigned char *bytes, size_t next, size_t size) {
    while (next < size) {
        uint64_t words[2];
        size_t start = next - next % sizeof words;
        memcpy(words, bytes + start, sizeof words);
        if ((words[0] | words[1]) == 0) next = start + sizeof words;
        else if (bytes[next] == 0) next++;
        else break;
    }
    return next;
}

BF_API int64_t bf_tile_side(void) {
    return (int64_t)1 << tile_bits();
}

BF_API void bf_tiles_align(bf_box *box) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        box->low[axis] -= within_tile(box->low[axis]);
        box->high[axis] += within_tile(-box->high[axis]);
    }
}

BF_API void bf_tiles_store(const void *tape, unsigned char *sites, const bf_box *box) {
    const size_t size = bf_box_bytes(box);
    for (size_t next = 0; (next = skip_zeros(sites, next, size)) < size; next += bf_site_bytes) {
        size_t number = next / bf_site_bytes;
        next = number * bf_site_bytes;
        int64_t point[BF_MAX_AXES] = {0};
        for (int axis = 0; axis < bf_axis_count; axis++) {
            size_t side = (size_t)(box->high[axis] - box->low[axis]);
            point[axis] = box->low[axis] + (int64_t)(number % side);
            number /= side;
        }
        store_site(tape, point, sites + next);
        memset(sites + next, 0, bf_site_bytes);
    }
}

static void unpack_tile(tile *packed, unsigned char *sites, const bf_box *box) {
    const size_t record_bytes = 1 + bf_site_bytes;
    for (size_t i = 0; i < packed->count; i++) {
        const unsigned char *record = packed->records + i * record_bytes;
        int64_t point[BF_MAX_AXES];
        for (int axis = 0; axis < bf_axis_count; axis++)
            point[axis] = packed->corner[axis] + within_tile(record[0] >> axis * tile_bits());
        memcpy(sites + bf_box_offset(box, point), record + 1, bf_site_bytes);
    }
    bf_tiled_bytes -= packed->count * record_bytes;
    bf_table_remove(&all_tiles, &packed->entry);
    bf_release(packed->records, packed->capacity * record_bytes);
    bf_release(packed, tile_header_bytes());
}

BF_API void bf_tiles_fetch(const void *tape, unsigned char *sites, const bf_box *box) {
    int64_t corner[BF_MAX_AXES];
    memcpy(corner, box->low, sizeof corner);
    do {
        tile *found = find_tile(tape, corner, tile_hash(tape, corner));
        if (found) unpack_tile(found, sites, box);
    } while (all_tiles.count > 0 && bf_box_next(box, corner, 0, bf_tile_side()));
}
