#include "window_view.h"
#include "../window/tapes.h"
#include "../window/tiles.h"
#include "../window/window.h"

#include <stdlib.h>
#include <string.h>

BF_STATE const int32_t *window_layout;
BF_STATE bool sites_hold_tapes;
BF_STATE const bf_cell_collector *window_collector;

/* The tapes that have been found, and have yet to be listed. */
BF_STATE const bf_window **unlisted;
BF_STATE size_t unlisted_count, unlisted_capacity;

static void note_unlisted(const bf_window *window) {
    if (unlisted_count == unlisted_capacity)
        unlisted = bf_realloc(unlisted, (unlisted_capacity = 2 * unlisted_capacity + 16) * sizeof *unlisted);
    if (!unlisted) bf_fail_without_memory();
    unlisted[unlisted_count++] = window;
}

static void list_lane(bf_listed_cell cell, const int64_t *point, size_t offset) {
    if (!window_collector->wants_more()) return;
    bf_add_site(&cell.at, window_layout, bf_axis_count, point, offset / bf_cell_bytes);
    window_collector->take(cell);
}

static void list_element(const void *tape, const int64_t *point, size_t offset, const unsigned char *element) {
    if (sites_hold_tapes && offset == bf_site_bytes - BF_TAPE_ADDRESS_BYTES) {
        const bf_window *inner;
        memcpy(&inner, element, sizeof inner);
        note_unlisted(inner);
        list_lane((bf_listed_cell){.tape = tape, .inner = inner}, point, 0);
        return;
    }
    for (size_t byte = 0; byte < bf_element_bytes; byte += bf_cell_bytes) {
        const uint64_t value = bf_load(element + byte);
        if (value != 0) list_lane((bf_listed_cell){.tape = tape, .value = value}, point, offset + byte);
    }
}

static const void *find_in_window(const void *pointer, bf_coordinates *at) {
    (void)pointer;
    int64_t point[BF_MAX_AXES] = {0};
    for (int axis = 0; axis < bf_axis_count; axis++) point[axis] = bf_current_window()->sides[axis].low + bf_registers.at[axis];
    bf_add_site(at, window_layout, bf_axis_count, point, 0);
    return bf_current_window();
}

static const void *list_windows(const bf_cell_collector *collector) {
    bf_window *top = bf_current_window();
    for (int64_t change = bf_registers.filled; top->parent;) {
        top = top->parent;
        change = top->filled + bf_add_count(bf_window_show(top), change);
    }
    window_collector = collector;
    note_unlisted(top);
    bf_each_tiled_element(list_element);
    while (unlisted_count > 0) {
        const bf_window *window = unlisted[--unlisted_count];
        const bf_box box = bf_window_box(window);
        bf_each_element_in(window, window->sites, &box, list_element);
    }
    return top;
}

BF_API void bf_view_window(const void *layout, int64_t has_tapes) {
    static const bf_view view = {find_in_window, list_windows};
    window_layout = layout;
    sites_hold_tapes = has_tapes != 0;
    bf_current_view = &view;
}
