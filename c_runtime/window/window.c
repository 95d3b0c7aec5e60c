#include "window.h"
#include "../streams/ending.h"
#include "../streams/signals.h"
#include "../support/pool.h"
#include "tiles.h"
#include "travels.h"

#include <string.h>

/* Larger windows are not searched on every `:`. */
enum { QUICKLY_SEARCHED = BF_THRESHOLD(256, 1, 64) };

BF_API bf_window *bf_current_window = NULL;

static size_t window_header_bytes(void) {
    return sizeof(bf_window) + (size_t)bf_axis_count * sizeof bf_current_window->sides[0];
}

BF_API bf_box bf_window_box(const bf_window *window) {
    bf_box box = {{0}, {0}};
    for (int axis = 0; axis < bf_axis_count; axis++) {
        box.low[axis] = window->sides[axis].low;
        box.high[axis] = box.low[axis] + window->sides[axis].extent;
    }
    return box;
}

/* A side doubles its distance from the origin, so that a plane does not double for the sake of its border. */
static int64_t growth_of_side(int64_t distance, int64_t extent) {
    if (distance < 0 || distance > extent) return extent;
    return distance > extent / 8 ? distance : extent / 8;
}

static bf_box doubled(bf_box box, const bf_box *needed) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int64_t extent = box.high[axis] - box.low[axis];
        if (needed->low[axis] < box.low[axis]) box.low[axis] -= growth_of_side(-box.low[axis], extent);
        if (needed->high[axis] > box.high[axis]) box.high[axis] += growth_of_side(box.high[axis], extent);
    }
    bf_box_merge(&box, needed);
    return box;
}

static bool is_worth_growing(const bf_window *window, const bf_box *old, const bf_box *grown) {
    const size_t size = bf_box_bytes(grown);
    if (size <= BF_SMALL_WINDOW) return true;
    if (size > bf_memory_left / 2) return false;
    return bf_has_elements(window->sites, bf_box_bytes(old), size / bf_element_bytes / BF_SPARSEST_WINDOW);
}

/* Pages that are never written take no memory. */
static void copy_all_but_zeros(unsigned char *to, const unsigned char *from, size_t size) {
    enum { PIECE = BF_THRESHOLD(2048, 8, 16) };
    for (size_t next = 0; (next = bf_skip_zeros(from, next, size)) < size; next += PIECE)
        memcpy(to + next, from + next, size - next < PIECE ? size - next : PIECE);
}

static void grow_window(bf_window *window, const bf_box *old, const bf_box *grown) {
    /* A run of sites stays together up to the first axis that grows. */
    size_t run_bytes = bf_site_bytes;
    int run_axes = 0;
    for (bool is_same = true; is_same && run_axes < bf_axis_count; run_axes++) {
        run_bytes *= window->sides[run_axes].extent;
        is_same = grown->high[run_axes] - grown->low[run_axes] == window->sides[run_axes].extent;
    }
    unsigned char *sites = bf_allocate(bf_box_bytes(grown));
    const unsigned char *run = window->sites;
    int64_t point[BF_MAX_AXES];
    memcpy(point, old->low, sizeof point);
    do {
        copy_all_but_zeros(sites + bf_box_offset(grown, point), run, run_bytes);
        run += run_bytes;
    } while (bf_box_next(old, point, run_axes, 1));
    bf_release(window->sites, bf_box_bytes(old));
    window->sites = sites;
}

static bf_travels *travels_of(bf_window *window, const bf_box *box) {
    if (!window->travels) window->travels = bf_travels_new(box);
    return window->travels;
}

static bf_box slide_window(bf_window *window, const bf_box *old, const bf_box *needed) {
    const bf_box box = bf_next_stop(travels_of(window, old), old, needed);
    const size_t size = bf_box_bytes(&box);
    if (size == SIZE_MAX) bf_fail_at_memory_limit();
    unsigned char *sites = bf_allocate(size);
    bf_note_elements(window->travels, bf_tiles_slide(window, window->sites, old, sites, &box));
    bf_release(window->sites, bf_box_bytes(old));
    window->sites = sites;
    return box;
}

/* Takes note of the window's new box, and returns the new pointer. */
static void *settle_window(bf_window *window, const bf_box *old, const bf_box *box) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        window->sides[axis].at = (uint32_t)(window->sides[axis].low + bf_registers[BF_AT + axis] - box->low[axis]);
        window->sides[axis].low = box->low[axis];
        window->sides[axis].extent = (uint32_t)(box->high[axis] - box->low[axis]);
    }
    if (window->travels) bf_tiles_fetch(window, old, window->sites, box);
    return bf_window_show(window);
}

BF_API BF_NOINLINE void *bf_window_reach(const void *margins) {
    /* A walk that is to be drawn does not ask for itself. */
    if (bf_last_words && bf_is_asked_to_stop()) bf_stop();
    bf_window *window = bf_current_window;
    bf_box old = bf_window_box(window), needed = old;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int32_t *margin = (const int32_t *)margins + 2 * axis;
        needed.low[axis] = old.low[axis] + bf_registers[BF_AT + axis] + margin[0];
        needed.high[axis] = old.low[axis] + bf_registers[BF_AT + axis] + margin[1] + 1;
    }
    bf_box box = doubled(old, &needed);
    const bool may_grow = !window->travels || bf_may_have_filled(window->travels);
    if (may_grow && is_worth_growing(window, &old, &box)) grow_window(window, &old, &box);
    else box = slide_window(window, &old, &needed);
    return settle_window(window, &old, &box);
}

/* A box of the cell's one site. Returns its offset there. */
static size_t locate_far_cell(const int32_t *cell, bf_box *site) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        site->low[axis] = bf_current_window->sides[axis].low + bf_registers[BF_AT + axis] + cell[1 + axis];
        site->high[axis] = site->low[axis] + 1;
    }
    return (size_t)cell[0] * bf_cell_bytes;
}

BF_API BF_NOINLINE int64_t bf_window_get(const void *cell) {
    if (!bf_current_window->travels) return 0;
    bf_box site;
    const size_t offset = locate_far_cell(cell, &site);
    return (int64_t)bf_tiles_get(bf_current_window, site.low, offset);
}

/* Whether the window should grow to hold a site, and if so to what box. */
static bool grows_for_store(bf_window *window, const bf_box *old, const bf_box *site, bf_box *grown) {
    *grown = doubled(*old, site);
    if (bf_box_bytes(grown) <= BF_SMALL_WINDOW) return true;
    if (!bf_far_stores_have_paid(travels_of(window, old), bf_box_bytes(old))) return false;
    if (is_worth_growing(window, old, grown)) return true;
    *grown = *old;
    bf_box_merge(grown, site);
    return bf_may_stretch(window->travels, grown);
}

BF_API BF_NOINLINE void *bf_window_set(const void *cell, int64_t value) {
    bf_window *window = bf_current_window;
    bf_box site = {{0}, {0}};
    const size_t offset = locate_far_cell(cell, &site);
    if (value != 0) {
        const bf_box old = bf_window_box(window);
        bf_box grown;
        if (grows_for_store(window, &old, &site, &grown)) {
            grow_window(window, &old, &grown);
            void *pointer = settle_window(window, &old, &grown);
            bf_store(window->sites + bf_box_offset(&grown, site.low) + offset, (uint64_t)value);
            return pointer;
        }
    }
    if (window->travels) bf_tiles_set(window, site.low, offset, (uint64_t)value);
    for (int axis = 0; axis < bf_axis_count; axis++) window->sides[axis].at = (uint32_t)bf_registers[BF_AT + axis];
    return bf_window_show(window);
}

BF_API bf_window *bf_window_new(void) {
    bf_window *window = bf_allocate(window_header_bytes());
    for (int axis = 0; axis < bf_axis_count; axis++) window->sides[axis].extent = axis == 0 ? 2 : 1;
    window->sites = bf_allocate(2 * bf_site_bytes);
    return window;
}

BF_API size_t bf_site_cells = 0;

BF_API unsigned char *bf_window_show(bf_window *window) {
    return bf_window_show_axes(window, bf_axis_count);
}

/* Sites that hold tapes are whole words. */
static bool is_blank(const unsigned char *sites, size_t size) {
    for (size_t next = 0; next < size; next += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, sites + next, sizeof word);
        if (word != 0) return false;
    }
    return true;
}

BF_API bool bf_window_release_if_blank(bf_window *window) {
    size_t size = bf_site_bytes;
    for (int axis = 0; axis < bf_axis_count; axis++) size *= window->sides[axis].extent;
    if (window->travels || size > QUICKLY_SEARCHED || !is_blank(window->sites, size)) return false;
    bf_release(window->sites, size);
    bf_release(window, window_header_bytes());
    return true;
}

BF_API void *bf_window_open(int64_t axis_count, int64_t site_bytes, int64_t element_bytes) {
    bf_axis_count = (int)axis_count;
    bf_site_bytes = (size_t)site_bytes;
    bf_site_cells = bf_site_bytes / bf_cell_bytes;
    bf_tiles_open((size_t)element_bytes);
    return bf_window_show(bf_window_new());
}
