#include "window.h"
#include "../support/pool.h"
#include "tiles.h"

#include <string.h>

enum {
    /* A window may always grow to this size, */
    SMALL_WINDOW = BF_THRESHOLD(1 << 12, 1, 64),
    /* and to this many times its nonzero words. */
    SPARSEST_WINDOW = BF_THRESHOLD(16, 1, 3),
    /* Once sliding has cost this many times the size of all the ground covered, the window takes in
     * that ground, */
    SLIDING_PATIENCE = BF_THRESHOLD(4, 1, 2),
    /* if it is no larger than this, plus so many times the sites in tiles. */
    FREE_GROUND = BF_THRESHOLD(4 << 20, 1, 1000),
    SPARSEST_GROUND = BF_THRESHOLD(32, 1, 3),
    /* Larger windows are not searched on every `:`. */
    QUICKLY_SEARCHED = BF_THRESHOLD(256, 1, 64)
};

struct bf_travels {
    bf_box ground;
    uint64_t bytes_slid;
};

BF_API bf_window *bf_current_window = NULL;

static size_t window_header_bytes(void) {
    return sizeof(bf_window) + (size_t)bf_axis_count * sizeof bf_current_window->sides[0];
}

static bf_box box_of(const bf_window *window) {
    bf_box box = {{0}, {0}};
    for (int axis = 0; axis < bf_axis_count; axis++) {
        box.low[axis] = window->sides[axis].low;
        box.high[axis] = box.low[axis] + window->sides[axis].extent;
    }
    return box;
}

static size_t nonzero_words(const unsigned char *bytes, size_t size) {
    size_t count = 0;
    for (size_t next = 0; next < size; next += 16) {
        uint64_t words[2];
        memcpy(words, bytes + next, sizeof words);
        count += (words[0] | words[1]) != 0;
    }
    return count;
}

/* Each side that falls short of `needed` goes out by at least the window's own length. */
static bf_box doubled(bf_box box, const bf_box *needed) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        int64_t extent = box.high[axis] - box.low[axis];
        if (needed->low[axis] < box.low[axis]) box.low[axis] -= extent;
        if (needed->high[axis] > box.high[axis]) box.high[axis] += extent;
    }
    bf_box_merge(&box, needed);
    return box;
}

static bool is_worth_growing(const bf_window *window, const bf_box *old, const bf_box *grown) {
    size_t size = bf_box_bytes(grown);
    return size <= SMALL_WINDOW ||
           (size <= bf_memory_left / 2 &&
            size / (8 * SPARSEST_WINDOW) <= nonzero_words(window->sites, bf_box_bytes(old)));
}

static void grow_window(bf_window *window, const bf_box *old, const bf_box *grown) {
    unsigned char *sites = bf_allocate(bf_box_bytes(grown));
    const unsigned char *row = window->sites;
    const size_t row_bytes = window->sides[0].extent * bf_site_bytes;
    int64_t point[BF_MAX_AXES];
    memcpy(point, old->low, sizeof point);
    do {
        memcpy(sites + bf_box_offset(grown, point), row, row_bytes);
        row += row_bytes;
    } while (bf_box_next(old, point, 1, 1));
    bf_release(window->sites, bf_box_bytes(old));
    window->sites = sites;
}

/* A small box around `needed`, or all the ground that the program keeps coming back over. */
static bf_box next_stop(struct bf_travels *travels, const bf_box *old, const bf_box *needed) {
    bf_box near = *needed;
    /* With many axes, room to turn back on each would multiply the box's size many times. */
    const bool is_flat = bf_axis_count <= 2;
    const int64_t room = is_flat ? bf_tile_side() : bf_tile_side() / 2;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        bool was_rising = needed->low[axis] - old->low[axis] > old->high[axis] - needed->high[axis];
        if (is_flat || !was_rising) near.low[axis] -= room;
        if (is_flat || was_rising) near.high[axis] += room;
    }
    bf_tiles_align(&near);
    travels->bytes_slid += bf_box_bytes(old);
    bf_box_merge(&travels->ground, &near);
    size_t ground = bf_box_bytes(&travels->ground);
    if (ground > bf_memory_left / 4 || ground > FREE_GROUND + (uint64_t)SPARSEST_GROUND * bf_tiled_bytes) {
        *travels = (struct bf_travels){.ground = near};
    } else if (travels->bytes_slid / SLIDING_PATIENCE >= ground) {
        travels->bytes_slid = 0;
        return travels->ground;
    }
    return near;
}

static bf_box slide_window(bf_window *window, const bf_box *old, const bf_box *needed) {
    if (!window->travels) {
        window->travels = bf_allocate(sizeof *window->travels);
        window->travels->ground = *old;
        bf_tiles_align(&window->travels->ground);
    }
    bf_tiles_store(window, window->sites, old);
    bf_box box = next_stop(window->travels, old, needed);
    if (bf_box_bytes(&box) == SIZE_MAX) bf_fail_at_memory_limit();
    if (bf_box_bytes(&box) != bf_box_bytes(old)) {
        bf_release(window->sites, bf_box_bytes(old));
        window->sites = bf_allocate(bf_box_bytes(&box));
    }
    return box;
}

BF_API BF_NOINLINE void *bf_window_reach(const void *margins) {
    bf_window *window = bf_current_window;
    bf_box old = box_of(window), needed = old;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int32_t *margin = (const int32_t *)margins + 2 * axis;
        needed.low[axis] = old.low[axis] + bf_registers[BF_AT + axis] + margin[0];
        needed.high[axis] = old.low[axis] + bf_registers[BF_AT + axis] + margin[1] + 1;
    }

    bf_box box = doubled(old, &needed);
    /* No tile may be partly inside the window. */
    if (window->travels) bf_tiles_align(&box);
    if (is_worth_growing(window, &old, &box)) grow_window(window, &old, &box);
    else box = slide_window(window, &old, &needed);
    if (window->travels) bf_tiles_fetch(window, window->sites, &box);

    for (int axis = 0; axis < bf_axis_count; axis++) {
        window->sides[axis].low = box.low[axis];
        window->sides[axis].extent = (uint32_t)(box.high[axis] - box.low[axis]);
        window->sides[axis].at = (uint32_t)(old.low[axis] + bf_registers[BF_AT + axis] - box.low[axis]);
    }
    return bf_window_show(window);
}

BF_API bf_window *bf_window_new(void) {
    bf_window *window = bf_allocate(window_header_bytes());
    for (int axis = 0; axis < bf_axis_count; axis++) window->sides[axis].extent = axis == 0 ? 2 : 1;
    window->sites = bf_allocate(2 * bf_site_bytes);
    return window;
}

static size_t cells_per_site;

BF_API unsigned char *bf_window_show(bf_window *window) {
    size_t stride = cells_per_site, cell = 0;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        bf_registers[BF_AT + axis] = window->sides[axis].at;
        bf_registers[BF_EXTENT + axis] = window->sides[axis].extent;
        bf_registers[BF_STRIDE + axis] = (int64_t)stride;
        cell += window->sides[axis].at * stride;
        stride *= window->sides[axis].extent;
    }
    bf_current_window = window;
    return window->sites + cell * bf_cell_bytes;
}

BF_API bool bf_window_release_if_blank(bf_window *window) {
    size_t size = bf_site_bytes;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (window->sides[axis].low + window->sides[axis].at != 0) return false;
        size *= window->sides[axis].extent;
    }
    if (window->travels || size > QUICKLY_SEARCHED || nonzero_words(window->sites, size) > 0) return false;
    bf_release(window->sites, size);
    bf_release(window, window_header_bytes());
    return true;
}

BF_API void *bf_window_open(int64_t axis_count, int64_t site_bytes) {
    bf_axis_count = (int)axis_count;
    bf_site_bytes = (size_t)site_bytes;
    cells_per_site = bf_site_bytes / bf_cell_bytes;
    return bf_window_show(bf_window_new());
}
