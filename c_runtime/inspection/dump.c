#include "dump.h"
#include "coordinates.h"
#include "../streams/ending.h"
#include "../streams/number.h"
#include "../space/space.h"
#include "../support/state.h"

#include <stdlib.h>

enum { MOST_CELLS_DRAWN = 100000, MOST_COORDINATES_SORTED = 4000000, LONGEST_GRID_SIDE = 64, DEEPEST_INDENT = 32 };

typedef struct {
    const bf_cell *cell;
    bf_coordinates at;
} drawn_cell;

/* By tape, then by coordinates. */
static drawn_cell *drawn;
static size_t drawn_count, coordinate_count;

static void draw_text(const char *text) {
    bf_report_by_lines(text);
}

static int64_t value_of(const bf_cell *cell) {
    return bf_signed(bf_load(cell->value), bf_cell_bytes);
}

static bool is_pointer(const bf_cell *cell) {
    return cell == bf_current_tape->pointer;
}

static void count_coordinate(void *context, int64_t axis, int64_t coordinate) {
    (void)context, (void)axis, (void)coordinate;
    coordinate_count++;
}

static bool is_small_enough(void) {
    return drawn_count <= MOST_CELLS_DRAWN && coordinate_count <= MOST_COORDINATES_SORTED;
}

/* Only counts them and gives them their points, until there is somewhere to put them. */
static void collect_cell(bf_entry *entry) {
    bf_cell *cell = (bf_cell *)entry;
    if (value_of(cell) == 0 && !cell->inner && !is_pointer(cell)) return;
    if (drawn) drawn[drawn_count] = (drawn_cell){cell, bf_coordinates_of(cell->point)};
    else if (is_small_enough()) bf_point_each(bf_point_of(cell), count_coordinate, NULL);
    drawn_count++;
}

static int compare_cells(const void *a, const void *b) {
    const drawn_cell *first = a, *second = b;
    if (first->cell->tape == second->cell->tape) return bf_compare_coordinates(&first->at, &second->at);
    return (uintptr_t)first->cell->tape < (uintptr_t)second->cell->tape ? -1 : 1;
}

static size_t first_of_tape(const bf_tape *tape) {
    size_t low = 0, high = drawn_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if ((uintptr_t)drawn[middle].cell->tape < (uintptr_t)tape) low = middle + 1;
        else high = middle;
    }
    return low;
}

static size_t index_of(const bf_cell *cell) {
    drawn_cell key = {cell, bf_coordinates_of(cell->point)};
    const drawn_cell *found = bsearch(&key, drawn, drawn_count, sizeof key, compare_cells);
    free(key.at.parts);
    return (size_t)(found - drawn);
}

static void draw_line_of_list(const bf_cell *cell, size_t depth) {
    for (size_t i = 0; i <= depth && i <= DEEPEST_INDENT; i++) draw_text("  ");
    bf_write_point(draw_text, cell->point);
    draw_text(" = ");
    bf_write_number(draw_text, value_of(cell), 0);
    if (depth > DEEPEST_INDENT) {
        draw_text(", depth ");
        bf_write_number(draw_text, (int64_t)depth, 0);
    }
    draw_text(is_pointer(cell) ? "  <- pointer\n" : "\n");
}

/* One cell a line, each followed by the tape within it. Climbs by the tapes' owners, not by recursion. */
static void draw_list(void) {
    const bf_tape *tape = bf_current_tape;
    while (tape->owner) tape = tape->owner->tape;
    for (size_t next = first_of_tape(tape), depth = 0;;) {
        if (next < drawn_count && drawn[next].cell->tape == tape) {
            const bf_cell *cell = drawn[next++].cell;
            draw_line_of_list(cell, depth);
            if (!cell->inner) continue;
            tape = cell->inner;
            next = first_of_tape(tape);
            depth++;
        } else if (tape->owner) {
            next = index_of(tape->owner) + 1;
            tape = tape->owner->tape;
            depth--;
        } else {
            return;
        }
    }
}

/* The cells' bounds on up to two axes: across, then upward. */
typedef struct {
    int axis_count, digits;
    int64_t axes[2], low[2], high[2];
} grid_frame;

static void widen_for(grid_frame *frame, int64_t number) {
    int digits = 1 + (number < 0);
    while ((number /= 10) != 0) digits++;
    if (digits > frame->digits) frame->digits = digits;
}

static bool find_axes(grid_frame *frame) {
    for (size_t i = 0; i < drawn_count; i++) {
        if (drawn[i].cell->inner) return false;
        for (size_t j = 0; j < drawn[i].at.count; j++) {
            int64_t axis = drawn[i].at.parts[j].axis;
            int known = 0;
            while (known < frame->axis_count && frame->axes[known] != axis) known++;
            if (known == 2) return false;
            if (known == frame->axis_count) frame->axes[frame->axis_count++] = axis;
        }
    }
    if (frame->axis_count == 2 && frame->axes[0] > frame->axes[1])
        *frame = (grid_frame){.axis_count = 2, .axes = {frame->axes[1], frame->axes[0]}};
    return true;
}

/* False if the cells do not fit a small grid. */
static bool find_frame(grid_frame *frame) {
    if (!find_axes(frame)) return false;
    for (size_t i = 0; i < drawn_count; i++) {
        widen_for(frame, value_of(drawn[i].cell));
        for (int side = 0; side < frame->axis_count; side++) {
            int64_t at = bf_coordinate_on(&drawn[i].at, frame->axes[side]);
            if (i == 0 || at < frame->low[side]) frame->low[side] = at;
            if (i == 0 || at > frame->high[side]) frame->high[side] = at;
            if (frame->high[side] - frame->low[side] >= LONGEST_GRID_SIDE) return false;
            widen_for(frame, at);
        }
    }
    return true;
}

static void draw_padded(const char *text, int spaces) {
    while (spaces-- > 0) draw_text(" ");
    draw_text(text);
}

static void draw_row(const grid_frame *frame, int64_t y) {
    const bf_cell *row[LONGEST_GRID_SIDE] = {NULL};
    for (size_t i = 0; i < drawn_count; i++)
        if (frame->axis_count < 2 || bf_coordinate_on(&drawn[i].at, frame->axes[1]) == y)
            row[bf_coordinate_on(&drawn[i].at, frame->axes[0]) - frame->low[0]] = drawn[i].cell;
    if (frame->axis_count == 2) bf_write_number(draw_text, y, frame->digits + 2);
    else draw_padded("", frame->digits + 2);
    draw_text(" |");
    for (int64_t x = 0; x <= frame->high[0] - frame->low[0]; x++) {
        bool is_marked = row[x] && is_pointer(row[x]);
        draw_text(is_marked ? "[" : " ");
        if (row[x]) bf_write_number(draw_text, value_of(row[x]), frame->digits);
        else draw_padded(".", frame->digits - 1);
        draw_text(is_marked ? "]" : x < frame->high[0] - frame->low[0] ? " " : "");
    }
    draw_text("\n");
}

static void draw_grid(const grid_frame *frame) {
    for (int side = 0; side < frame->axis_count; side++) {
        draw_text(side == 0 ? "  across: axis " : ", upward: axis ");
        bf_write_number(draw_text, frame->axes[side], 0);
    }
    if (frame->axis_count > 0) draw_text("\n");
    for (int64_t y = frame->high[1]; y >= frame->low[1]; y--) draw_row(frame, y);
    draw_padded("", frame->digits + 3);
    for (int64_t x = frame->low[0]; x <= frame->high[0]; x++) bf_write_number(draw_text, x, frame->digits + 2);
    draw_text("\n");
}

/* An ancestor's value is brought up to date only on the way back to it. This does so for all, in
 * one way only, which is why the program cannot go on after a dump. */
static void settle_counts(void) {
    int64_t change = bf_registers[BF_FILLED];
    for (bf_cell *cell = bf_current_tape->owner; cell; cell = cell->tape->owner)
        change = cell->tape->filled + bf_add_count(cell->value, change);
}

BF_API void bf_dump(void) {
    bf_last_words = NULL;
    /* Working out points takes memory, and the program may have stopped for want of it. */
    bf_memory_left = SIZE_MAX / 4;
    settle_counts();
    draw_text("memory, with the pointer at ");
    bf_write_point(draw_text, bf_point_of(bf_current_tape->pointer));
    draw_text(":\n");

    bf_table_each(&bf_all_cells, collect_cell);
    if (!is_small_enough() || !(drawn = calloc(drawn_count, sizeof *drawn))) {
        bf_write_number(draw_text, (int64_t)drawn_count, 2);
        draw_text(" cells in use: too many to draw\n");
        return;
    }
    drawn_count = 0;
    bf_table_each(&bf_all_cells, collect_cell);
    qsort(drawn, drawn_count, sizeof *drawn, compare_cells);

    grid_frame frame = {.axis_count = 0};
    if (find_frame(&frame)) draw_grid(&frame);
    else draw_list();
}

BF_API void bf_dump_at_any_end(void) {
    bf_last_words = bf_dump;
}
