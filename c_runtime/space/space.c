#include "space.h"
#include "../support/pool.h"
#include "../support/state.h"

#include <string.h>

BF_API bf_table bf_all_cells = {NULL, 0, 0};
BF_API bf_tape *bf_current_tape = NULL;

/* Steps taken lately, so that a loop over the same cells needs no look-up. There are more when many
 * steps turn out to lead to known cells. */
enum {
    FEWEST_SHORTCUTS = 1 << BF_THRESHOLD(10, 0, 2),
    MOST_SHORTCUTS = 1 << BF_THRESHOLD(19, 2, 4),
    SHORTCUTS_PER_CELL = 16
};
static struct shortcut {
    bf_cell *from, *to;
    const int32_t *step;
    int64_t axis;
} first_shortcuts[FEWEST_SHORTCUTS], *shortcuts = first_shortcuts;
static size_t shortcut_count = FEWEST_SHORTCUTS, shortcuts_missed;

static bf_tape *newest_tape;
static size_t cells_at_next_sweep;

static bf_cell *new_cell(bf_tape *tape, uint64_t hash) {
    bf_cell *cell = bf_allocate(sizeof *cell);
    cell->tape = tape;
    bf_table_insert(&bf_all_cells, &cell->entry, hash);
    tape->cell_count++;
    return cell;
}

static bf_tape *new_tape(bf_cell *owner) {
    bf_tape *tape = bf_allocate(sizeof *tape);
    tape->owner = owner;
    tape->pointer = new_cell(tape, bf_mix(0, (uintptr_t)tape));
    tape->older = newest_tape;
    return newest_tape = tape;
}

/* Returns a point that the caller must release. */
static bf_point *point_after(bf_point *start, int64_t axis, const int32_t *step) {
    bf_point *point = bf_point_moved(start, axis + step[1], step[0]);
    for (step += 2; step[0] != 0; step += 2) {
        bf_point *further = bf_point_moved(point, axis + step[1], step[0]);
        bf_point_release(point);
        point = further;
    }
    return point;
}

/* Gives a point to every cell on the way, so each step is worked out only once. */
BF_API bf_point *bf_point_of(bf_cell *cell) {
    size_t length = 0;
    for (const bf_cell *link = cell; link->step; link = link->from) length++;
    if (length == 0) return cell->point;
    bf_cell **way = bf_allocate(length * sizeof *way);
    for (size_t i = 0; i < length; i++) way[i] = i == 0 ? cell : way[i - 1]->from;
    for (size_t i = length; i-- > 0;) {
        way[i]->point = point_after(way[i]->from->point, way[i]->axis, way[i]->step);
        way[i]->step = NULL;
    }
    bf_release(way, length * sizeof *way);
    return cell->point;
}

/* Whether the step that first led to `cell` is this one, times `sign`. */
static bool was_reached_by(const bf_cell *cell, int64_t axis, const int32_t *step, int sign) {
    for (const int32_t *own = cell->step; own && own[0] == sign * step[0]; own += 2, step += 2) {
        if (own[0] == 0) return true;
        if (cell->axis + own[1] != axis + step[1]) break;
    }
    return false;
}

static bool leads_to(bf_cell *from, int64_t axis, const int32_t *step, bf_cell *to) {
    if (was_reached_by(to, axis, step, 1) && to->from == from) return true;
    bf_point *expected = point_after(bf_point_of(from), axis, step);
    bool is_there = bf_point_of(to) == expected;
    bf_point_release(expected);
    return is_there;
}

/* Define BF_AXIS_HASH(axis) as 1 to have many hashes collide, as the tests do. */
#ifndef BF_AXIS_HASH
#define BF_AXIS_HASH(axis) bf_mix(bf_mix(0x243F6A8885A308D3u, (uint64_t)(axis)), 0)
#endif

static bf_cell *neighbour(bf_cell *from, int64_t axis, const int32_t *step) {
    if (was_reached_by(from, axis, step, -1)) return from->from;
    uint64_t hash = from->entry.hash;
    for (const int32_t *part = step; part[0] != 0; part += 2) hash += (uint64_t)part[0] * BF_AXIS_HASH(axis + part[1]);
    for (bf_entry *entry = bf_table_chain(&bf_all_cells, hash); entry; entry = entry->next) {
        bf_cell *cell = (bf_cell *)entry;
        if (entry->hash != hash || cell->tape != from->tape || !leads_to(from, axis, step, cell)) continue;
        shortcuts_missed++;
        return cell;
    }
    bf_cell *cell = new_cell(from->tape, hash);
    cell->from = from;
    cell->step = step;
    cell->axis = axis;
    return cell;
}

static bool is_blank_cell(const bf_cell *cell) {
    return !cell->inner && bf_load(cell->value) == 0;
}

static void drop_cell(bf_cell *cell) {
    cell->tape->cell_count--;
    bf_table_remove(&bf_all_cells, &cell->entry);
    if (!cell->step) bf_point_release(cell->point);
    bf_release(cell, sizeof *cell);
}

static bool is_unused(const bf_cell *cell) {
    return is_blank_cell(cell) && cell != cell->tape->pointer;
}

static void drop_cell_if_unused(bf_entry *entry) {
    if (is_unused((bf_cell *)entry)) drop_cell((bf_cell *)entry);
}

static size_t unused_cells;

/* A cell that stays must not depend on one that may go. */
static void anchor_or_count_cell(bf_entry *entry) {
    bf_cell *cell = (bf_cell *)entry;
    if (is_unused(cell)) unused_cells++;
    else if (cell->step && bf_load(cell->from->value) == 0) bf_point_of(cell);
}

static bool is_as_new(const bf_tape *tape) {
    return tape != bf_current_tape && tape->cell_count == 1 && tape->axis == 0 && !tape->pointer->point &&
           is_blank_cell(tape->pointer);
}

/* Sweeping when the cells have quadrupled costs a constant for each, and small limits sweep sooner. */
static void plan_sweep(void) {
    const size_t most_spare = BF_THRESHOLD(1 << 16, 1, 4);
    size_t spare = bf_memory_left / 4096 + 16 < most_spare ? bf_memory_left / 4096 + 16 : most_spare;
    cells_at_next_sweep = BF_THRESHOLD(4, 2, 3) * bf_all_cells.count + spare;
}

static BF_NOINLINE void sweep(void) {
    memset(shortcuts, 0, shortcut_count * sizeof *shortcuts);
    unused_cells = 0;
    bf_table_each(&bf_all_cells, anchor_or_count_cell);
    /* A few are not worth a second pass. */
    if (unused_cells > bf_all_cells.count / 64) bf_table_each(&bf_all_cells, drop_cell_if_unused);
    /* Newest first, so a chain of empty tapes goes in one sweep. */
    for (bf_tape **link = &newest_tape, *tape; (tape = *link);) {
        if (!is_as_new(tape)) {
            link = &tape->older;
            continue;
        }
        *link = tape->older;
        drop_cell(tape->pointer);
        tape->owner->inner = NULL;
        drop_cell_if_unused(&tape->owner->entry);
        bf_release(tape, sizeof *tape);
    }
    plan_sweep();
}

static void *settled_pointer(void) {
    if (bf_all_cells.count >= cells_at_next_sweep) sweep();
    return bf_current_tape->pointer->value;
}

/* Cells made together have their shortcuts together, which is kind to the processor's cache. */
static struct shortcut *shortcut_for(const bf_cell *from, int64_t axis, const int32_t *step) {
    uint64_t spread = ((uintptr_t)step + (uint64_t)axis * 0x10001) * 0x9E3779B97F4A7C15u >> 32;
    return &shortcuts[((uintptr_t)from / sizeof *from + spread) & (shortcut_count - 1)];
}

static void add_shortcuts_if_short(void) {
    size_t count = 2 * shortcut_count, size = count * sizeof *shortcuts;
    if (shortcuts_missed < count || count > MOST_SHORTCUTS || count > SHORTCUTS_PER_CELL * bf_all_cells.count ||
        size > bf_memory_left / 8)
        return;
    if (shortcuts != first_shortcuts) bf_release(shortcuts, size / 2);
    shortcuts = bf_allocate(size);
    shortcut_count = count;
    shortcuts_missed = 0;
}

static BF_NOINLINE void *make_shortcut(bf_cell *from, int64_t axis, const int32_t *step) {
    bf_cell *to = neighbour(from, axis, step);
    add_shortcuts_if_short();
    *shortcut_for(from, axis, step) = (struct shortcut){from, to, step, axis};
    return to->value;
}

BF_API void *bf_space_near(void *pointer, const void *step) {
    bf_cell *from = bf_cell_holding(pointer);
    const int64_t axis = bf_registers[BF_AXIS];
    const struct shortcut *known = shortcut_for(from, axis, step);
    bool is_known = known->from == from && known->step == step && known->axis == axis;
    return is_known ? known->to->value : make_shortcut(from, axis, step);
}

BF_API void *bf_space_move(void *pointer, const void *step) {
    bf_current_tape->pointer = bf_cell_holding(bf_space_near(pointer, step));
    return settled_pointer();
}

BF_API bf_cell *bf_space_add(int axis_count, const int64_t *axes, const int64_t *coordinates) {
    uint64_t hash = bf_mix(0, (uintptr_t)bf_current_tape);
    bf_point *point = NULL;
    for (int i = 0; i < axis_count; i++) {
        bf_point *further = bf_point_moved(point, axes[i], coordinates[i]);
        bf_point_release(point);
        point = further;
        hash += (uint64_t)coordinates[i] * BF_AXIS_HASH(axes[i]);
    }
    for (bf_entry *entry = bf_table_chain(&bf_all_cells, hash); entry; entry = entry->next) {
        if (((bf_cell *)entry)->point != point) continue;
        bf_point_release(point);
        return (bf_cell *)entry;
    }
    bf_cell *cell = new_cell(bf_current_tape, hash);
    cell->point = point;
    return cell;
}

static void switch_tape(bf_tape *tape, int64_t filled) {
    bf_current_tape->axis = bf_registers[BF_AXIS];
    bf_current_tape->filled = bf_registers[BF_FILLED];
    bf_current_tape = tape;
    bf_registers[BF_AXIS] = tape->axis;
    bf_registers[BF_FILLED] = filled;
}

BF_API void *bf_space_enter(void) {
    bf_cell *cell = bf_current_tape->pointer;
    if (!cell->inner) cell->inner = new_tape(cell);
    switch_tape(cell->inner, 0);
    bf_level++;
    return settled_pointer();
}

BF_API void *bf_space_leave(void) {
    bf_tape *inner = bf_current_tape;
    if (!inner->owner) {
        inner->owner = new_tape(NULL)->pointer;
        inner->owner->inner = inner;
    }
    bf_cell *cell = inner->owner;
    switch_tape(cell->tape, cell->tape->filled + bf_add_count(cell->value, bf_registers[BF_FILLED]));
    bf_level--;
    return settled_pointer();
}

BF_API void *bf_space_open(void) {
    bf_current_tape = new_tape(NULL);
    plan_sweep();
    return settled_pointer();
}
