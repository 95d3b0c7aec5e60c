#include "turning_view.h"
#include "../window/tiles.h"
#include "../window/turning.h"
#include "../window/window.h"
#include "space_view.h"

BF_STATE const bf_view *view_after_overflow;
BF_STATE const bf_cell_collector *turning_collector;

static void add_taken_axes(bf_coordinates *at, const int64_t *point) {
    for (int slot = 0; slot < bf_taken_count; slot++) bf_add_coordinate(at, bf_axes_taken[slot], point[slot]);
}

static const void *find_while_turning(const void *pointer, bf_coordinates *at) {
    if (bf_has_overflowed) return view_after_overflow->find_pointer(pointer, at);
    const bf_box box = bf_window_box(bf_current_window());
    add_taken_axes(at, box.low);
    add_taken_axes(at, bf_turning_place());
    /* Asking for the place has put the roles aside. */
    bf_turning_turn(0);
    return bf_current_window();
}

static void list_turning_element(const void *tape, const int64_t *point, size_t offset, const unsigned char *element) {
    (void)offset;
    if (!turning_collector->wants_more()) return;
    bf_listed_cell cell = {.tape = tape, .value = bf_load(element)};
    add_taken_axes(&cell.at, point);
    turning_collector->take(cell);
}

static const void *list_while_turning(const bf_cell_collector *collector) {
    if (bf_has_overflowed) return view_after_overflow->list_cells(collector);
    const bf_box box = bf_window_box(bf_current_window());
    turning_collector = collector;
    bf_each_element_in(bf_current_window(), bf_current_window()->sites, &box, list_turning_element);
    bf_each_tiled_element(list_turning_element);
    return bf_current_window();
}

BF_API void bf_view_turning(void) {
    static const bf_view view = {find_while_turning, list_while_turning};
    bf_view_space();
    view_after_overflow = bf_current_view;
    bf_current_view = &view;
}
