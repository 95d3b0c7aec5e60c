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

/* Takes over the caller's use of `point`. */
static bf_cell *cell_at(bf_tape *tape, bf_point *point) {
    uint64_t hash = bf_mix(bf_mix(0, (uintptr_t)tape), (uintptr_t)point);
    for (bf_entry *entry = bf_table_chain(&bf_all_cells, hash); entry; entry = entry->next) {
        bf_cell *cell = (bf_cell *)entry;
        if (cell->tape == tape && cell->point == point) {
            bf_point_release(point);
            return cell;
        }
    }
    bf_cell *cell = bf_allocate(sizeof *cell);
    cell->tape = tape;
    cell->point = point;
    tape->cell_count++;
    bf_table_insert(&bf_all_cells, &cell->entry, hash);
    return cell;
}

static bf_tape *new_tape(bf_cell *owner) {
    bf_tape *tape = bf_allocate(sizeof *tape);
    tape->owner = owner;
    tape->pointer = cell_at(tape, NULL);
    tape->older = newest_tape;
    return newest_tape = tape;
}

static bool is_blank_cell(const bf_cell *cell) {
    return !cell->inner && bf_load(cell->value) == 0;
}

static void drop_cell(bf_cell *cell) {
    cell->tape->cell_count--;
    bf_table_remove(&bf_all_cells, &cell->entry);
    bf_point_release(cell->point);
    bf_release(cell, sizeof *cell);
}

static void drop_cell_if_unused(bf_entry *entry) {
    bf_cell *cell = (bf_cell *)entry;
    if (is_blank_cell(cell) && cell != cell->tape->pointer) drop_cell(cell);
}

static bool is_as_new(const bf_tape *tape) {
    return tape != bf_current_tape && tape->cell_count == 1 && tape->axis == 0 && !tape->pointer->point &&
           is_blank_cell(tape->pointer);
}

/* Sweeping when the cells have doubled costs a constant for each, and small limits sweep sooner. */
static void plan_sweep(void) {
    size_t spare = bf_memory_left / 4096 < 1 << 16 ? bf_memory_left / 4096 : 1 << 16;
    cells_at_next_sweep = 2 * bf_all_cells.count + spare + 16;
}

static BF_NOINLINE void sweep(void) {
    memset(shortcuts, 0, sizeof shortcuts);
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

static BF_NOINLINE bf_cell *find_neighbour(bf_cell *from, int64_t axis, int64_t distance) {
    bf_cell *to = cell_at(from->tape, bf_point_moved(from->point, axis, distance));
    *shortcut_for(to, axis, -distance) = (struct shortcut){to, from, axis, -distance};
    *shortcut_for(from, axis, distance) = (struct shortcut){from, to, axis, distance};
    return to;
}

BF_API void *bf_space_near(void *value, int64_t turn, int64_t distance) {
    bf_cell *from = cell_holding(value);
    int64_t axis = bf_registers[BF_AXIS] + turn;
    const struct shortcut *known = shortcut_for(from, axis, distance);
    bool is_known = known->from == from && known->axis == axis && known->distance == distance;
    return (is_known ? known->to : find_neighbour(from, axis, distance))->value;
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
