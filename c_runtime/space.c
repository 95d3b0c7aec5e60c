#include "space.h"
#include "pool.h"
#include "state.h"

#include <string.h>

BF_API bf_table bf_all_cells = {NULL, 0, 0};
BF_API bf_tape *bf_current_tape = NULL;
BF_API int64_t bf_level = 0;

/* Steps taken lately, so that a loop over the same cells computes no coordinates. */
enum { SHORTCUT_BITS = 14 };
static struct shortcut {
    bf_cell *from, *to;
    int64_t axis, distance;
} shortcuts[1 << SHORTCUT_BITS];

static bf_tape *newest_tape;
static size_t cells_at_next_sweep;

static bf_cell *cell_holding(void *value) {
    return (bf_cell *)(void *)((unsigned char *)value - offsetof(bf_cell, value));
}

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

/* Gives a point to every cell on the way, so each step is worked out only once. */
BF_API bf_point *bf_point_of(bf_cell *cell) {
    size_t length = 0;
    for (const bf_cell *step = cell; step->distance != 0; step = step->from) length++;
    if (length == 0) return cell->point;
    bf_cell **way = bf_allocate(length * sizeof *way);
    for (size_t i = 0; i < length; i++) way[i] = i == 0 ? cell : way[i - 1]->from;
    for (size_t i = length; i-- > 0;) {
        way[i]->point = bf_point_moved(way[i]->from->point, way[i]->axis, way[i]->distance);
        way[i]->distance = 0;
    }
    bf_release(way, length * sizeof *way);
    return cell->point;
}

static bool was_reached_by(const bf_cell *cell, const bf_cell *from, int64_t axis, int64_t distance) {
    return cell->distance == distance && cell->axis == axis && cell->from == from;
}

static bool is_step(bf_cell *from, int64_t axis, int64_t distance, bf_cell *to) {
    if (was_reached_by(to, from, axis, distance)) return true;
    bf_point *expected = bf_point_moved(bf_point_of(from), axis, distance);
    bool is_there = bf_point_of(to) == expected;
    bf_point_release(expected);
    return is_there;
}

/* Define BF_AXIS_HASH(axis) as 1 to have many hashes collide, as the tests do. */
#ifndef BF_AXIS_HASH
#define BF_AXIS_HASH(axis) bf_mix(bf_mix(0x243F6A8885A308D3u, (uint64_t)(axis)), 0)
#endif

static bf_cell *neighbour(bf_cell *from, int64_t axis, int64_t distance) {
    if (from->distance == -distance && from->axis == axis) return from->from;
    uint64_t hash = from->entry.hash + (uint64_t)distance * BF_AXIS_HASH(axis);
    for (bf_entry *entry = bf_table_chain(&bf_all_cells, hash); entry; entry = entry->next) {
        bf_cell *cell = (bf_cell *)entry;
        if (entry->hash == hash && cell->tape == from->tape && is_step(from, axis, distance, cell)) return cell;
    }
    bf_cell *cell = new_cell(from->tape, hash);
    cell->from = from;
    cell->axis = axis;
    cell->distance = distance;
    return cell;
}

static bool is_blank_cell(const bf_cell *cell) {
    return !cell->inner && bf_load(cell->value) == 0;
}

static void drop_cell(bf_cell *cell) {
    cell->tape->cell_count--;
    bf_table_remove(&bf_all_cells, &cell->entry);
    if (cell->distance == 0) bf_point_release(cell->point);
    bf_release(cell, sizeof *cell);
}

static bool is_unused(const bf_cell *cell) {
    return is_blank_cell(cell) && cell != cell->tape->pointer;
}

static void drop_cell_if_unused(bf_entry *entry) {
    if (is_unused((bf_cell *)entry)) drop_cell((bf_cell *)entry);
}

/* A cell that stays must not depend on one that may go. */
static void anchor_cell_if_kept(bf_entry *entry) {
    bf_cell *cell = (bf_cell *)entry;
    if (cell->distance != 0 && !is_unused(cell) && bf_load(cell->from->value) == 0) bf_point_of(cell);
}

static bool is_as_new(const bf_tape *tape) {
    return tape != bf_current_tape && tape->cell_count == 1 && tape->axis == 0 && !tape->pointer->point &&
           is_blank_cell(tape->pointer);
}

/* Sweeping when the cells have quadrupled costs a constant for each, and small limits sweep sooner. */
static void plan_sweep(void) {
    size_t spare = bf_memory_left / 4096 < 1 << 16 ? bf_memory_left / 4096 : 1 << 16;
    cells_at_next_sweep = 4 * bf_all_cells.count + spare + 16;
}

static BF_NOINLINE void sweep(void) {
    memset(shortcuts, 0, sizeof shortcuts);
    bf_table_each(&bf_all_cells, anchor_cell_if_kept);
    bf_table_each(&bf_all_cells, drop_cell_if_unused);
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

static struct shortcut *shortcut_for(const bf_cell *from, int64_t axis, int64_t distance) {
    uint64_t step = (uint64_t)axis * 0x9E3779B1u + (uint64_t)distance;
    return &shortcuts[((uintptr_t)from / 16 + step * 0x2545u) % (1 << SHORTCUT_BITS)];
}

static BF_NOINLINE bf_cell *make_shortcut(bf_cell *from, int64_t axis, int64_t distance) {
    bf_cell *to = neighbour(from, axis, distance);
    *shortcut_for(to, axis, -distance) = (struct shortcut){to, from, axis, -distance};
    *shortcut_for(from, axis, distance) = (struct shortcut){from, to, axis, distance};
    return to;
}

BF_API void *bf_space_near(void *value, int64_t turn, int64_t distance) {
    bf_cell *from = cell_holding(value);
    int64_t axis = bf_registers[BF_AXIS] + turn;
    const struct shortcut *known = shortcut_for(from, axis, distance);
    bool is_known = known->from == from && known->axis == axis && known->distance == distance;
    return (is_known ? known->to : make_shortcut(from, axis, distance))->value;
}

BF_API void *bf_space_move(void *pointer, int64_t turn, int64_t distance) {
    bf_current_tape->pointer = cell_holding(bf_space_near(pointer, turn, distance));
    return settled_pointer();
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
