#include "circle_view.h"
#include "../line/circle.h"

static const void *find_on_circle(const void *pointer, bf_coordinates *at) {
    const size_t bytes = pointer ? (size_t)((const unsigned char *)pointer - bf_circle.cells) : 0;
    bf_add_coordinate(at, 0, (bf_circle.first + (int64_t)(bytes / bf_cell_bytes)) % bf_circle.length);
    return &bf_circle;
}

static const void *list_circle(const bf_cell_collector *collector) {
    for (size_t i = 0; i < (size_t)bf_circle.length; i++) {
        const unsigned char *address = bf_circle.cells + i * bf_cell_bytes;
        bf_listed_cell cell = {.value = bf_load(address)};
        if (cell.value == 0 || !collector->wants_more()) continue;
        cell.tape = find_on_circle(address, &cell.at);
        collector->take(cell);
    }
    return &bf_circle;
}

BF_API void bf_view_circle(void) {
    static const bf_view view = {find_on_circle, list_circle};
    bf_current_view = &view;
    bf_view_circumference = bf_circle.length;
}
