#include "space_view.h"

#include "../space/space.h"
#include "../support/state.h"

BF_STATE const bf_cell_collector *space_collector;

static void collect_coordinate(void *at, int64_t axis, int64_t value) {
    bf_add_coordinate(at, axis, value);
}

static const void *find_in_space(const void *pointer, bf_coordinates *at) {
    (void)pointer;
    bf_each_coordinate(bf_current_tape->pointer->point, collect_coordinate, at);
    return bf_current_tape;
}

/* The sites of a program that inspects itself have one cell each. */
static void list_space_site(bf_site *site) {
    bf_listed_cell listed = {.tape = bf_tape_of(site->point), .inner = site->inner, .value = bf_load(site->cells)};
    if ((listed.value == 0 && !listed.inner) || !space_collector->wants_more()) return;
    bf_each_coordinate(site->point, collect_coordinate, &listed.at);
    space_collector->take(listed);
}

static const void *list_space(const bf_cell_collector *collector) {
    const bf_tape *tape = bf_current_tape;
    for (int64_t change = bf_registers.filled; tape->owner;) {
        const bf_tape *parent = bf_tape_of(tape->owner->point);
        change = parent->filled + bf_add_count(tape->owner->cells, change);
        tape = parent;
    }
    space_collector = collector;
    bf_each_site(list_space_site);
    return tape;
}

BF_API void bf_view_space(void) {
    static const bf_view view = {find_in_space, list_space};
    bf_current_view = &view;
}
