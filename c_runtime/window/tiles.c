#include "tiles.h"
#include "../support/pool.h"
#include "../support/table.h"

#include <string.h>

typedef uint16_t tile_place;

typedef struct {
    bf_entry entry;
    const void *tape;
    /* Each record is a place, then an element. The place has the element's number above its site's. */
    unsigned char *records;
    uint32_t count, capacity;
    int64_t corner[];
} tile;

BF_API_STATE size_t bf_element_bytes = 1;
BF_API_STATE size_t bf_tiled_elements = 0;

BF_STATE bf_table all_tiles;
/* A tile's side is 2 to this power. */
BF_STATE int tile_bits;
BF_STATE size_t record_bytes;
/* Holds every element in a tile, of any tape. A pointer outside it thus needs no search. */
BF_STATE bf_box tiled_bounds;
/* Elements that are stored together mostly lie together. */
BF_STATE tile *last_tile;

BF_API void bf_fit_tiles(void) {
    record_bytes = sizeof(tile_place) + bf_element_bytes;
    const int most = BF_THRESHOLD(6, 1, 2);
    tile_bits = bf_axis_count == 1 ? 6 : bf_axis_count == 2 ? 4 : bf_axis_count == 3 ? 3 : 2;
    while (tile_bits > most || (bf_site_bytes / bf_element_bytes << tile_bits * bf_axis_count) > 1u << 16) tile_bits--;
}

BF_API int64_t bf_tile_side(void) {
    return (int64_t)1 << tile_bits;
}

static int64_t within_tile(int64_t coordinate) {
    return (int64_t)((uint64_t)coordinate & (((uint64_t)1 << tile_bits) - 1));
}

static size_t tile_header_bytes(void) {
    return sizeof(tile) + (size_t)bf_axis_count * sizeof(int64_t);
}

static uint64_t tile_hash(const void *tape, const int64_t *corner) {
    uint64_t hash = (uintptr_t)tape;
    for (int axis = 0; axis < bf_axis_count; axis++) hash = hash * 0x2545F4914F6CDD1Du + (uint64_t)corner[axis];
    return hash;
}

static bool is_tile(const tile *candidate, const void *tape, const int64_t *corner) {
    /* Another tape may have fewer axes. */
    if (candidate->tape != tape) return false;
    bool is_same = true;
    for (int axis = 0; axis < bf_axis_count; axis++) is_same &= candidate->corner[axis] == corner[axis];
    return is_same;
}

static tile *find_tile(const void *tape, const int64_t *corner) {
    const uint64_t hash = tile_hash(tape, corner);
    bf_work += BF_LOOKUP_WORK;
    for (bf_entry *entry = bf_table_chain(&all_tiles, hash); entry; entry = entry->next)
        if (entry->hash == hash && is_tile((tile *)entry, tape, corner)) return (tile *)entry;
    return NULL;
}

static void release_tile(bf_entry *entry) {
    tile *old = (tile *)entry;
    last_tile = NULL;
    bf_tiled_elements -= old->count;
    bf_table_remove(&all_tiles, entry);
    bf_release(old->records, old->capacity * record_bytes);
    bf_release(old, tile_header_bytes());
}

static tile_place locate_element(const int64_t *point, size_t offset, int64_t *corner) {
    size_t place = bf_element_bytes == 1 ? offset : offset / bf_element_bytes;
    for (int axis = bf_axis_count - 1; axis >= 0; axis--) {
        corner[axis] = point[axis] - within_tile(point[axis]);
        place = place << tile_bits | (size_t)within_tile(point[axis]);
    }
    return (tile_place)place;
}

/* Returns the element's offset in its site. */
static size_t locate_record(const tile *home, const unsigned char *record, int64_t *point) {
    tile_place stored;
    memcpy(&stored, record, sizeof stored);
    size_t place = stored;
    for (int axis = 0; axis < bf_axis_count; axis++, place >>= tile_bits)
        point[axis] = home->corner[axis] + within_tile((int64_t)place);
    return place * bf_element_bytes;
}

static void add_element(const void *tape, const int64_t *point, size_t offset, const unsigned char *element) {
    int64_t corner[BF_MAX_AXES] = {0};
    const tile_place place = locate_element(point, offset, corner);
    tile *home = last_tile && is_tile(last_tile, tape, corner) ? last_tile : find_tile(tape, corner);
    if (!home) {
        home = bf_allocate(tile_header_bytes());
        home->tape = tape;
        memcpy(home->corner, corner, (size_t)bf_axis_count * sizeof *corner);
        bf_table_insert(&all_tiles, &home->entry, tile_hash(tape, corner));
    }
    last_tile = home;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (bf_tiled_elements == 0 || point[axis] < tiled_bounds.low[axis]) tiled_bounds.low[axis] = point[axis];
        if (bf_tiled_elements == 0 || point[axis] >= tiled_bounds.high[axis]) tiled_bounds.high[axis] = point[axis] + 1;
    }
    if (home->count == home->capacity) {
        const uint32_t capacity = home->capacity + home->capacity / 2 + 4;
        unsigned char *records = bf_allocate(capacity * record_bytes);
        if (home->records) {
            memcpy(records, home->records, home->count * record_bytes);
            bf_release(home->records, home->count * record_bytes);
        }
        home->records = records;
        home->capacity = capacity;
    }
    unsigned char *record = home->records + home->count++ * record_bytes;
    memcpy(record, &place, sizeof place);
    memcpy(record + sizeof place, element, bf_element_bytes);
    bf_tiled_elements++;
}

/* Returns false if the tile has gone with it. */
static bool remove_record(tile *home, unsigned char *record) {
    memmove(record, home->records + --home->count * record_bytes, record_bytes);
    bf_tiled_elements--;
    if (home->count > 0) return true;
    release_tile(&home->entry);
    return false;
}

BF_API void bf_each_element_in(const void *tape, const unsigned char *sites, const bf_box *box, bf_element_visitor *visit) {
    const size_t size = bf_box_bytes(box);
    bf_work += size;
    int64_t point[BF_MAX_AXES] = {0};
    for (size_t next = 0, site_end = 0; (next = bf_skip_zeros(sites, next, size)) < size; next += bf_element_bytes) {
        next &= ~(bf_element_bytes - 1);
        if (next >= site_end) {
            const size_t site = next / bf_site_bytes;
            bf_box_point(box, site, point);
            site_end = (site + 1) * bf_site_bytes;
        }
        bf_work += BF_LOOKUP_WORK;
        visit(tape, point, next + bf_site_bytes - site_end, sites + next);
    }
}

BF_STATE bf_element_visitor *tiled_element_visitor;

static void visit_tile(bf_entry *entry) {
    const tile *home = (tile *)entry;
    for (size_t i = 0; i < home->count; i++) {
        const unsigned char *record = home->records + i * record_bytes;
        int64_t point[BF_MAX_AXES] = {0};
        const size_t offset = locate_record(home, record, point);
        tiled_element_visitor(home->tape, point, offset, record + sizeof(tile_place));
    }
}

BF_API void bf_each_tiled_element(bf_element_visitor *visit) {
    tiled_element_visitor = visit;
    bf_table_each(&all_tiles, visit_tile);
}

BF_STATE unsigned char *next_sites;
BF_STATE const bf_box *next_box;

static void slide_element(const void *tape, const int64_t *point, size_t offset, const unsigned char *element) {
    if (!bf_box_holds(next_box, point)) {
        add_element(tape, point, offset, element);
        return;
    }
    memcpy(next_sites + bf_box_offset(next_box, point) + offset, element, bf_element_bytes);
}

BF_API void bf_tiles_slide(const void *tape, const unsigned char *from, const bf_box *old, unsigned char *to, const bf_box *box) {
    next_sites = to;
    next_box = box;
    bf_each_element_in(tape, from, old, slide_element);
}

static void unpack_tile(tile *home, unsigned char *sites, const bf_box *box) {
    bf_work += home->count * (size_t)BF_LOOKUP_WORK / 2;
    for (size_t i = home->count; i-- > 0;) {
        unsigned char *record = home->records + i * record_bytes;
        int64_t point[BF_MAX_AXES] = {0};
        const size_t offset = locate_record(home, record, point);
        if (!bf_box_holds(box, point)) continue;
        memcpy(sites + bf_box_offset(box, point) + offset, record + sizeof(tile_place), bf_element_bytes);
        if (!remove_record(home, record)) return;
    }
}

/* Whether all that a tile has of the new box was in the old one, and so is in no tile. */
static bool was_in_window(const int64_t *corner, const bf_box *old, const bf_box *box) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (corner[axis] < old->low[axis] && box->low[axis] < old->low[axis]) return false;
        if (corner[axis] + bf_tile_side() > old->high[axis] && box->high[axis] > old->high[axis]) return false;
    }
    return true;
}

BF_API void bf_tiles_fetch(const void *tape, const bf_box *old, unsigned char *sites, const bf_box *box) {
    bf_box corners = tiled_bounds;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (box->low[axis] > corners.low[axis]) corners.low[axis] = box->low[axis];
        if (box->high[axis] < corners.high[axis]) corners.high[axis] = box->high[axis];
        if (corners.low[axis] >= corners.high[axis]) return;
    }
    const bf_box wanted = corners;
    for (int axis = 0; axis < bf_axis_count; axis++) corners.low[axis] -= within_tile(corners.low[axis]);
    int64_t corner[BF_MAX_AXES];
    memcpy(corner, corners.low, sizeof corner);
    do {
        tile *found = was_in_window(corner, old, &wanted) ? NULL : find_tile(tape, corner);
        if (found) unpack_tile(found, sites, box);
    } while (all_tiles.count > 0 && bf_box_next(&corners, corner, 0, bf_tile_side()));
}

static unsigned char *find_record(const void *tape, const int64_t *point, size_t offset, tile **home) {
    int64_t corner[BF_MAX_AXES] = {0};
    const tile_place place = locate_element(point, offset, corner);
    *home = bf_box_holds(&tiled_bounds, point) ? find_tile(tape, corner) : NULL;
    for (size_t i = 0; *home && i < (*home)->count; i++) {
        unsigned char *record = (*home)->records + i * record_bytes;
        if (memcmp(record, &place, sizeof place) == 0) return record;
    }
    return NULL;
}

BF_API uint64_t bf_tiles_get(const void *tape, const int64_t *point, size_t offset, size_t bytes) {
    tile *home;
    const unsigned char *record = find_record(tape, point, offset, &home);
    return record ? bf_load_bytes(record + sizeof(tile_place) + offset % bf_element_bytes, bytes) : 0;
}

BF_API void bf_tiles_set(const void *tape, const int64_t *point, size_t offset, size_t bytes, uint64_t value) {
    tile *home;
    unsigned char *record = find_record(tape, point, offset, &home), element[8] = {0};
    if (record) {
        memcpy(element, record + sizeof(tile_place), bf_element_bytes);
        remove_record(home, record);
    }
    bf_store_bytes(element + offset % bf_element_bytes, bytes, value);
    if (!bf_is_blank(element, bf_element_bytes)) add_element(tape, point, offset, element);
}

BF_API void bf_tiles_release_all(void) {
    bf_table_each(&all_tiles, release_tile);
}
