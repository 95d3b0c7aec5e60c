#include "view.h"
#include "../support/state.h"

BF_API_STATE const bf_view *bf_current_view = NULL;
BF_API_STATE int64_t bf_view_circumference = 0;

BF_STATE size_t shown_sign_bytes;
BF_STATE const void *looked_from;
BF_STATE const int32_t *looked_along;

BF_API void bf_view_signed(void) {
    shown_sign_bytes = bf_cell_bytes;
}

BF_API const char *bf_cell_text(char text[BF_DECIMAL_BYTES], uint64_t value) {
    return bf_decimal(text, value, shown_sign_bytes);
}

BF_API void bf_look_at(void *pointer, const void *step) {
    looked_from = pointer;
    looked_along = step;
}

BF_API void bf_look_away(void) {
    bf_look_at(NULL, NULL);
}

static void add_step(bf_coordinates *at, const int32_t *step, int64_t axis) {
    for (; step[0] != 0; step += 2) bf_add_coordinate(at, axis + step[1], step[0]);
}

BF_API bf_listed_cell bf_pointer_cell(void) {
    bf_listed_cell cell = {.value = 0};
    cell.tape = bf_current_view->find_pointer(looked_from, &cell.at);
    if (looked_along) add_step(&cell.at, looked_along, bf_registers.axis);
    bf_tidy(&cell.at);
    const int64_t along = bf_coordinate_on(&cell.at, 0);
    if (bf_view_circumference > 0 && (along < 0 || along >= bf_view_circumference)) {
        bf_add_coordinate(&cell.at, 0, along < 0 ? bf_view_circumference : -bf_view_circumference);
        bf_tidy(&cell.at);
    }
    return cell;
}

BF_API void bf_add_site(bf_coordinates *at, const int32_t *layout, int point_count, const int64_t *point, size_t lane) {
    const int axis_count = layout[0];
    for (int i = 0; i < axis_count; i++) bf_add_coordinate(at, layout[1 + i], point[i]);
    if (point_count > axis_count) lane += (size_t)point[axis_count] * (size_t)layout[1 + axis_count];
    const int32_t *step = layout + 2 + axis_count;
    for (; lane > 0; lane--, step++)
        while (step[0] != 0) step += 2;
    add_step(at, step, 0);
}
