#include "coordinates.h"
#include "../streams/ending.h"
#include "../support/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

BF_API void bf_add_coordinate(bf_coordinates *list, int64_t axis, int64_t value) {
    if (value == 0) return;
    /* Doubles at each power of two. */
    if ((list->count & (list->count - 1)) == 0) list->parts = bf_realloc(list->parts, (2 * list->count + 1) * sizeof *list->parts);
    if (!list->parts) bf_fail_without_memory();
    list->parts[list->count++] = (struct bf_coordinate){axis, value};
}

static int compare_axes(const void *a, const void *b) {
    const struct bf_coordinate *first = a, *second = b;
    return (first->axis > second->axis) - (first->axis < second->axis);
}

BF_API void bf_tidy(bf_coordinates *list) {
    if (list->count > 1) qsort(list->parts, list->count, sizeof *list->parts, compare_axes);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (kept > 0 && list->parts[kept - 1].axis == list->parts[i].axis) list->parts[kept - 1].value += list->parts[i].value;
        else list->parts[kept++] = list->parts[i];
        if (list->parts[kept - 1].value == 0) kept--;
    }
    list->count = kept;
}

BF_API int64_t bf_coordinate_on(const bf_coordinates *coordinates, int64_t axis) {
    if (coordinates->count == 0) return 0;
    const struct bf_coordinate key = {axis, 0};
    const struct bf_coordinate *found = bsearch(&key, coordinates->parts, coordinates->count, sizeof key, compare_axes);
    return found ? found->value : 0;
}

BF_API int bf_compare_coordinates(const bf_coordinates *a, const bf_coordinates *b) {
    for (size_t i = 0; i < a->count || i < b->count; i++) {
        bool a_is_first = i == b->count || (i < a->count && a->parts[i].axis < b->parts[i].axis);
        int64_t axis = (a_is_first ? a : b)->parts[i].axis;
        int64_t first = bf_coordinate_on(a, axis), second = bf_coordinate_on(b, axis);
        if (first != second) return first < second ? -1 : 1;
    }
    return 0;
}

BF_API void bf_write_number(bf_writer *write_text, int64_t number, int width) {
    char text[32];
    snprintf(text, sizeof text, "%*" PRId64, width < 0 || width > 24 ? 24 : width, number);
    write_text(text);
}

BF_API void bf_write_point(bf_writer *write_text, const bf_coordinates *point) {
    const bf_coordinates list = *point;
    size_t next = 0;
    write_text("(");
    for (; next < list.count && list.parts[next].axis < 0; next++) {
        bf_write_number(write_text, list.parts[next].axis, 0);
        write_text(":");
        bf_write_number(write_text, list.parts[next].value, 0);
        write_text(",");
    }
    for (int64_t axis = 0; axis == 0 || next < list.count; axis++) {
        if (axis > 0) write_text(",");
        bool is_listed = next < list.count && list.parts[next].axis == axis;
        bf_write_number(write_text, is_listed ? list.parts[next++].value : 0, 0);
    }
    write_text(")");
}

BF_STATE char waiting_line[512];
BF_STATE size_t waiting_length;

BF_API void bf_report_by_lines(const char *text) {
    for (; *text; text++) {
        waiting_line[waiting_length++] = *text;
        if (*text != '\n' && waiting_length < sizeof waiting_line - 1) continue;
        waiting_line[waiting_length] = '\0';
        waiting_length = 0;
        bf_report(waiting_line);
    }
}
