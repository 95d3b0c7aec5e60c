#include "dump.h"
#include "view.h"
#include "../streams/ending.h"
#include "../support/state.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS_LISTED = 200000, MOST_COORDINATES_SORTED = 4000000, LONGEST_GRID_SIDE = 64, DEEPEST_INDENT = 32 };
enum { LINES_OF_WHOLE_TREE = 100, LINES_OF_CUT_TREE = 24, CELLS_OF_NEAR_TAPE = 16, NEAR_ANCESTORS = 3 };

/* These are sorted by tape, and then by coordinates. */
BF_STATE bf_listed_cell *drawn, pointer_cell;
BF_STATE size_t drawn_count, listed_count, coordinate_count;

static void draw_text(const char *text) {
    bf_report_by_lines(text);
}

static void draw_padded(const char *text, int spaces) {
    while (spaces-- > 0) draw_text(" ");
    draw_text(text);
}

static int digits_of(const bf_listed_cell *cell) {
    return (int)strlen(bf_cell_text((char[BF_DECIMAL_BYTES]){0}, cell->value));
}

static void draw_value(const bf_listed_cell *cell, int width) {
    draw_padded(bf_cell_text((char[BF_DECIMAL_BYTES]){0}, cell->value), width - digits_of(cell));
}

static int compare_cells(const void *a, const void *b) {
    const bf_listed_cell *first = a, *second = b;
    if (first->tape == second->tape) return bf_compare_coordinates(&first->at, &second->at);
    return (uintptr_t)first->tape < (uintptr_t)second->tape ? -1 : 1;
}

static bool is_pointer(const bf_listed_cell *cell) {
    return compare_cells(cell, &pointer_cell) == 0;
}

static bool is_small_enough(void) {
    return drawn && listed_count <= MOST_CELLS_LISTED && coordinate_count <= MOST_COORDINATES_SORTED;
}

static bool count_cell(void) {
    listed_count++;
    return is_small_enough();
}

static void keep_cell(bf_listed_cell cell) {
    bf_tidy(&cell.at);
    coordinate_count += cell.at.count;
    drawn[drawn_count++] = cell;
}

/* Sorts the cells, and makes one of each that was listed in parts. */
static void merge_cells(void) {
    qsort(drawn, drawn_count, sizeof *drawn, compare_cells);
    size_t kept = 0;
    for (size_t i = 0; i < drawn_count; i++) {
        if (kept == 0 || compare_cells(&drawn[kept - 1], &drawn[i]) != 0) drawn[kept++] = drawn[i];
        drawn[kept - 1].value |= drawn[i].value;
        if (drawn[i].inner) drawn[kept - 1].inner = drawn[i].inner;
    }
    drawn_count = kept;
}

static size_t first_of_tape(const void *tape) {
    size_t low = 0, high = drawn_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if ((uintptr_t)drawn[middle].tape < (uintptr_t)tape) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* While the tree of tapes is walked, these are the cells that hold the current one. */
BF_STATE size_t *owners;

static void draw_cell_of_list(const bf_listed_cell *cell, size_t depth) {
    for (size_t i = 0; i <= depth && i <= DEEPEST_INDENT; i++) draw_text("  ");
    bf_write_point(draw_text, &cell->at);
    draw_text(" = ");
    draw_value(cell, 0);
    if (depth > DEEPEST_INDENT) {
        draw_text(", depth ");
        bf_write_number(draw_text, (int64_t)depth, 0);
    }
}

static void draw_line_of_list(const bf_listed_cell *cell, size_t depth) {
    draw_cell_of_list(cell, depth);
    draw_text(is_pointer(cell) ? "  <- pointer\n" : "\n");
}

/* Each cell is followed by the tape within it. Tapes may be too deep for recursion. */
static void walk_tree(const void *tape, void (*visit)(const bf_listed_cell *, size_t depth)) {
    size_t depth = 0;
    owners = bf_calloc(drawn_count, sizeof *owners);
    if (!owners) bf_fail_without_memory();
    for (size_t next = first_of_tape(tape);;) {
        if (next < drawn_count && drawn[next].tape == tape) {
            visit(&drawn[next], depth);
            if (drawn[next].inner) {
                tape = drawn[owners[depth++] = next].inner;
                next = first_of_tape(tape);
            } else {
                next++;
            }
        } else if (depth > 0) {
            tape = drawn[owners[--depth]].tape;
            next = owners[depth] + 1;
        } else {
            break;
        }
    }
    bf_free(owners);
}

BF_STATE size_t lines_left;

static void draw_line_if_room(const bf_listed_cell *cell, size_t depth) {
    if (lines_left == 0) return;
    lines_left--;
    draw_line_of_list(cell, depth);
}

static void draw_omission(size_t count) {
    if (count == 0) return;
    draw_text("  ... and ");
    bf_write_number(draw_text, (int64_t)count, 0);
    draw_text(" more\n");
}

/* Lists the cells of one tape that are around the one where its pointer is. */
static void draw_tape_around(size_t marked) {
    const void *tape = drawn[marked].tape;
    const size_t first = first_of_tape(tape);
    size_t end = marked;
    while (end < drawn_count && drawn[end].tape == tape) end++;
    const size_t count = end - first < CELLS_OF_NEAR_TAPE ? end - first : CELLS_OF_NEAR_TAPE;
    size_t start = marked - first < count / 2 ? first : marked - count / 2;
    if (start + count > end) start = end - count;
    for (size_t i = start; i < start + count; i++) {
        draw_cell_of_list(&drawn[i], 0);
        draw_text(i != marked ? "\n" : is_pointer(&drawn[i]) ? "  <- pointer\n" : "  <- holds the tape before\n");
    }
    draw_omission(end - first - count);
}

static void draw_tapes_near_pointer(const bf_listed_cell *cell, size_t depth) {
    if (!is_pointer(cell)) return;
    draw_text("the pointer's tape, at depth ");
    bf_write_number(draw_text, (int64_t)depth, 0);
    draw_text(":\n");
    draw_tape_around((size_t)(cell - drawn));
    for (size_t height = 1; height <= depth && height <= NEAR_ANCESTORS; height++) {
        draw_text("the tape above that:\n");
        draw_tape_around(owners[depth - height]);
    }
}

/* In a large tree the pointer would be buried, so what is near it comes first, and the rest is cut short. */
static void draw_list(const void *top) {
    bool has_tapes = false;
    for (size_t i = 0; i < drawn_count; i++) has_tapes |= drawn[i].inner != NULL;
    if (!has_tapes || drawn_count <= LINES_OF_WHOLE_TREE) {
        walk_tree(top, draw_line_of_list);
        return;
    }
    walk_tree(top, draw_tapes_near_pointer);
    draw_text("all tapes, from the top:\n");
    lines_left = LINES_OF_CUT_TREE;
    walk_tree(top, draw_line_if_room);
    draw_omission(drawn_count - LINES_OF_CUT_TREE);
}

BF_STATE bool *has_contents;

static void note_contents(const bf_listed_cell *cell, size_t depth) {
    if (cell->value == 0 && !is_pointer(cell)) return;
    while (depth > 0 && !has_contents[owners[--depth]]) has_contents[owners[depth]] = true;
}

/* Whether a blank tape still exists is up to the storage. */
static void drop_blank_tapes(const void *top) {
    has_contents = bf_calloc(drawn_count, sizeof *has_contents);
    if (!has_contents) bf_fail_without_memory();
    walk_tree(top, note_contents);
    size_t kept = 0;
    for (size_t i = 0; i < drawn_count; i++) {
        if (!has_contents[i]) drawn[i].inner = NULL;
        if (drawn[i].inner || drawn[i].value != 0 || is_pointer(&drawn[i])) drawn[kept++] = drawn[i];
    }
    drawn_count = kept;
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
        if (drawn[i].inner) return false;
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
        if (digits_of(&drawn[i]) > frame->digits) frame->digits = digits_of(&drawn[i]);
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

static void draw_row(const grid_frame *frame, int64_t y) {
    const bf_listed_cell *row[LONGEST_GRID_SIDE] = {NULL};
    for (size_t i = 0; i < drawn_count; i++)
        if (frame->axis_count < 2 || bf_coordinate_on(&drawn[i].at, frame->axes[1]) == y)
            row[bf_coordinate_on(&drawn[i].at, frame->axes[0]) - frame->low[0]] = &drawn[i];
    if (frame->axis_count == 2) bf_write_number(draw_text, y, frame->digits + 2);
    else draw_padded("", frame->digits + 2);
    draw_text(" |");
    for (int64_t x = 0; x <= frame->high[0] - frame->low[0]; x++) {
        bool is_marked = row[x] && is_pointer(row[x]);
        draw_text(is_marked ? "[" : " ");
        if (row[x]) draw_value(row[x], frame->digits);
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

BF_API void bf_dump(void) {
    bf_last_words = NULL;
    /* Working out points takes memory, and the program may have stopped for want of it. */
    bf_memory_left = SIZE_MAX / 4;
    pointer_cell = bf_pointer_cell();
    draw_text("memory, with the pointer at ");
    bf_write_point(draw_text, &pointer_cell.at);
    draw_text(":\n");

    drawn = bf_calloc(MOST_CELLS_LISTED + 1, sizeof *drawn);
    const void *top = bf_current_view->list_cells(&(bf_cell_collector){count_cell, keep_cell});
    if (!is_small_enough()) {
        bf_write_number(draw_text, (int64_t)listed_count, 2);
        draw_text(" cells and tapes in use: too many to draw\n");
        return;
    }
    keep_cell(pointer_cell);
    merge_cells();
    drop_blank_tapes(top);

    grid_frame frame = {.axis_count = 0};
    if (find_frame(&frame)) draw_grid(&frame);
    else draw_list(top);
}

BF_API void bf_dump_at_any_end(void) {
    bf_last_words = bf_dump;
}
