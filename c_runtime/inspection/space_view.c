#include "space_view.h"
#include "../space/space.h"
#include "../support/state.h"

static const bf_cell_collector *space_collector;

static void collect_coordinate(void *at, int64_t axis, int64_t value) {
    bf_add_coordinate(at, axis, value);
}

static const void *find_in_space(const void *pointer, bf_coordinates *at) {
    (void)pointer;
    bf_point_each(bf_point_of(bf_current_tape->pointer), collect_coordinate, at);
    return bf_current_tape;
}

static void list_space_cell(bf_entry *entry) {
    bf_cell *cell = (bf_cell *)entry;
    bf_listed_cell listed = {.tape = cell->tape, .inner = cell->inner, .value = bf_load(cell->value)};
    if ((listed.value == 0 && !listed.inner) || !space_collector->wants_more()) return;
    bf_point_each(bf_point_of(cell), collect_coordinate, &listed.at);
    space_collector->take(listed);
}

static const void *list_space(const bf_cell_collector *collector) {
    const bf_tape *tape = bf_current_tape;
    for (int64_t change = bf_registers[BF_FILLED]; tape->owner; tape = tape->owner->tape)
        change = tape->owner->tape->filled + bf_add_count(tape->owner->value, change);
    space_collector = collector;
    bf_table_each(&bf_all_cells, list_space_cell);
    return tape;
}

BF_API void bf_view_space(void) {
    static const bf_view view = {find_in_space, list_space};
    bf_current_view = &view;
}
