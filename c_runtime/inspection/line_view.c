#include "line_view.h"
#include "../line/line.h"

BF_STATE const int32_t *line_layout;

/* A line with an axis has one lane, and one without has one site. */
static void add_line_place(bf_coordinates *at, uintptr_t address) {
    const bool is_before = address < bf_line.origin;
    const uintptr_t distance = is_before ? bf_line.origin - address + bf_cell_bytes - 1 : address - bf_line.origin;
    const int64_t cells = (int64_t)(distance / bf_cell_bytes) * (is_before ? -1 : 1);
    bf_add_site(at, line_layout, line_layout[0], &cells, line_layout[0] == 0 ? (size_t)cells : 0);
}

static const void *find_on_line(const void *pointer, bf_coordinates *at) {
    add_line_place(at, pointer ? (uintptr_t)pointer : bf_line.latest);
    return &bf_line;
}

static const void *list_line(const bf_cell_collector *collector) {
    for (uintptr_t address = bf_line.start; address < bf_line.end; address += bf_cell_bytes) {
        const uint64_t value = bf_load((const void *)address);
        if (value == 0 || !collector->wants_more()) continue;
        bf_listed_cell cell = {.tape = &bf_line, .value = value};
        add_line_place(&cell.at, address);
        collector->take(cell);
    }
    return &bf_line;
}

BF_API void bf_view_line(const void *layout) {
    static const bf_view view = {find_on_line, list_line};
    line_layout = layout;
    bf_current_view = &view;
}
