#include "window.h"
#include "../streams/ending.h"
#include "../streams/signals.h"
#include "../support/pool.h"
#include "tiles.h"

#include <string.h>

/* Larger windows are not searched on every `:`. */
enum { QUICKLY_SEARCHED = BF_THRESHOLD(256, 1, 64) };

/* Only a solved walk can get this far. */
static const int64_t FURTHEST = INT64_C(1) << 60;

BF_STATE size_t window_cell_bytes, site_cells;

static size_t window_header_bytes(void) {
    return sizeof(bf_window) + (size_t)bf_axis_count * sizeof bf_current_window()->sides[0];
}

BF_API void bf_open_windows(int64_t cell_bytes, int64_t element_bytes) {
    window_cell_bytes = (size_t)cell_bytes;
    bf_element_bytes = (size_t)element_bytes;
}

BF_API void bf_use_shape(int axis_count, size_t site_bytes) {
    if (axis_count == bf_axis_count && site_bytes == bf_site_bytes && site_cells > 0) return;
    bf_axis_count = axis_count;
    bf_site_bytes = site_bytes;
    site_cells = site_bytes / window_cell_bytes;
    bf_fit_tiles();
}

static bf_window *use_current_window(void) {
    bf_window *window = bf_current_window();
    bf_use_shape(window->axis_count, window->site_bytes);
    return window;
}

BF_API bf_box bf_window_box(const bf_window *window) {
    bf_box box = {{0}, {0}};
    for (int axis = 0; axis < bf_axis_count; axis++) {
        box.low[axis] = window->sides[axis].low;
        box.high[axis] = box.low[axis] + window->sides[axis].extent;
    }
    return box;
}

/* Moves bytes to a higher place that is blank or their own, and leaves zeros. Pages that are never written take no
 * memory, so blank pieces are left alone. */
static void spread_up(unsigned char *to, unsigned char *from, size_t size) {
    enum { PIECE = BF_THRESHOLD(2048, 8, 16) };
    const size_t distance = (size_t)(to - from);
    bf_work += size + BF_LOOKUP_WORK;
    for (size_t end = size; end > 0;) {
        const size_t length = end < PIECE ? end : PIECE;
        end -= length;
        if (bf_is_blank(from + end, length)) continue;
        memmove(to + end, from + end, length);
        memset(from + end, 0, length < distance ? length : distance);
    }
}

/* Growth at the end of the last axis moves nothing. Otherwise rows are spread out in place, from the last. */
static void grow_window(bf_window *window, const bf_box *old, const bf_box *grown, bf_growth growth) {
    /* A run of sites stays together up to the first axis that grows. */
    size_t run_sites = 1;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        run_sites *= window->sides[axis].extent;
        if (grown->high[axis] - grown->low[axis] != window->sides[axis].extent) break;
    }
    const size_t run_bytes = run_sites * bf_site_bytes, old_size = bf_box_bytes(old), size = bf_box_bytes(grown);
    unsigned char *sites = window->sites = bf_enlarge(window->sites, old_size, size);
    if (growth == BF_GROW_DENSE) bf_expect_dense_use(sites, size);
    else if (run_bytes < old_size) bf_expect_reading(sites, old_size);
    for (size_t run = old_size / run_bytes; run-- > 0;) {
        int64_t point[BF_MAX_AXES];
        bf_box_point(old, run * run_sites, point);
        const size_t offset = bf_box_offset(grown, point);
        if (offset == run * run_bytes) break;
        spread_up(sites + offset, sites + run * run_bytes, run_bytes);
    }
}

static bf_box slide_window(bf_window *window, const bf_box *old, const bf_box *needed) {
    const bf_box box = bf_plan_slide(window->travels, needed);
    const size_t size = bf_box_bytes(&box);
    if (size == SIZE_MAX) bf_fail_at_memory_limit();
    unsigned char *sites = bf_allocate(size);
    bf_tiles_slide(window, window->sites, old, sites, &box);
    bf_release(window->sites, bf_box_bytes(old));
    window->sites = sites;
    return box;
}

/* Takes note of the window's new box, and returns the new pointer. */
static void *settle_window(bf_window *window, const bf_box *old, const bf_box *box) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        window->sides[axis].at = (uint32_t)(window->sides[axis].low + bf_registers.at[axis] - box->low[axis]);
        window->sides[axis].low = box->low[axis];
        window->sides[axis].extent = (uint32_t)(box->high[axis] - box->low[axis]);
    }
    if (window->travels) bf_tiles_fetch(window, old, window->sites, box);
    return bf_window_show(window);
}

BF_API BF_NOINLINE void *bf_window_reach(const void *margins) {
    /* A walk that is to be drawn does not ask for itself. */
    if (bf_last_words && bf_is_asked_to_stop()) bf_stop();
    bf_window *window = use_current_window();
    bf_box old = bf_window_box(window), needed = old;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int32_t *margin = (const int32_t *)margins + 2 * axis;
        needed.low[axis] = old.low[axis] + bf_registers.at[axis] + margin[0];
        needed.high[axis] = old.low[axis] + bf_registers.at[axis] + margin[1] + 1;
        if (needed.low[axis] < -FURTHEST || needed.low[axis] > FURTHEST)
            bf_fail(BF_FAULT, "the pointer has gone more than 2^60 cells", NULL);
    }
    const uint64_t earlier = bf_work;
    bf_box box;
    const bf_growth growth = bf_plan_growth(&window->travels, window->sites, &old, &needed, &box);
    if (growth == BF_STAY_SMALL) box = slide_window(window, &old, &needed);
    else grow_window(window, &old, &box, growth);
    void *pointer = settle_window(window, &old, &box);
    if (growth == BF_STAY_SMALL) bf_pay_rent(window->travels, earlier);
    return pointer;
}

/* A box of the cell's one site. Returns its offset there. */
static size_t locate_far_cell(const int32_t *cell, bf_box *site) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        site->low[axis] = bf_current_window()->sides[axis].low + bf_registers.at[axis] + cell[1 + axis];
        site->high[axis] = site->low[axis] + 1;
    }
    return (size_t)cell[0];
}

BF_API BF_NOINLINE int64_t bf_window_get(const void *cell, int64_t bytes) {
    if (!use_current_window()->travels) return 0;
    bf_box site;
    const size_t offset = locate_far_cell(cell, &site);
    return (int64_t)bf_tiles_get(bf_current_window(), site.low, offset, (size_t)bytes);
}

BF_API BF_NOINLINE void *bf_window_set(const void *cell, int64_t bytes, int64_t value) {
    bf_window *window = use_current_window();
    bf_box site = {{0}, {0}};
    const size_t offset = locate_far_cell(cell, &site);
    if (value != 0) {
        const bf_box old = bf_window_box(window);
        bf_box grown;
        const bf_growth growth = bf_plan_growth(&window->travels, window->sites, &old, &site, &grown);
        if (growth != BF_STAY_SMALL) {
            grow_window(window, &old, &grown, growth);
            void *pointer = settle_window(window, &old, &grown);
            bf_store_bytes((unsigned char *)window->sites + bf_box_offset(&grown, site.low) + offset, (size_t)bytes, (uint64_t)value);
            return pointer;
        }
    }
    if (window->travels) {
        const uint64_t earlier = bf_work;
        bf_tiles_set(window, site.low, offset, (size_t)bytes, (uint64_t)value);
        bf_pay_rent(window->travels, earlier);
    }
    return bf_window_show(bf_window_put_aside());
}

BF_API bf_window *bf_window_new(void) {
    bf_window *window = bf_allocate(window_header_bytes());
    window->axis_count = (uint16_t)bf_axis_count;
    window->site_bytes = (uint16_t)bf_site_bytes;
    for (int axis = 0; axis < bf_axis_count; axis++) window->sides[axis].extent = axis == 0 ? 2 : 1;
    window->sites = bf_allocate(2 * bf_site_bytes);
    return window;
}

BF_API unsigned char *bf_window_show(bf_window *window) {
    size_t stride = site_cells, cells = 0;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        bf_registers.at[axis] = window->sides[axis].at;
        bf_registers.extent[axis] = window->sides[axis].extent;
        bf_registers.stride[axis] = (int64_t)stride;
        cells += window->sides[axis].at * stride;
        stride *= window->sides[axis].extent;
    }
    bf_registers.window = (int64_t)(uintptr_t)window;
    return (unsigned char *)window->sites + cells * window_cell_bytes;
}

BF_API bf_window *bf_window_put_aside(void) {
    bf_window *window = bf_current_window();
    window->filled = bf_registers.filled;
    for (int axis = 0; axis < bf_axis_count; axis++) window->sides[axis].at = (uint32_t)bf_registers.at[axis];
    return window;
}

BF_API bool bf_window_release_if_as_new(bf_window *window) {
    size_t size = bf_site_bytes;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (window->sides[axis].low + window->sides[axis].at != 0) return false;
        size *= window->sides[axis].extent;
    }
    if (window->travels || size > QUICKLY_SEARCHED || !bf_is_blank(window->sites, size)) return false;
    bf_release(window->sites, size);
    bf_release(window, window_header_bytes());
    bf_registers.tapes--;
    return true;
}

BF_API void *bf_window_open(int64_t axis_count, int64_t site_bytes, int64_t cell_bytes, int64_t element_bytes) {
    bf_open_windows(cell_bytes, element_bytes);
    bf_use_shape((int)axis_count, (size_t)site_bytes);
    return bf_window_show(bf_window_new());
}
