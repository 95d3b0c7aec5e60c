#include "turning.h"
#include "../space/space.h"
#include "../support/pool.h"
#include "tiles.h"
#include "window.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_AXES_TAKEN = BF_THRESHOLD(BF_MAX_AXES, 1, 3), NO_SLOT = BF_MAX_AXES, REMEMBERED_AXES = 8 };
/* The window takes in a cell that is stored to if the box between it and the pointer is no larger. */
enum { NEAR_SITES = BF_THRESHOLD(32, 1, 4) };

BF_API_STATE int64_t bf_axes_taken[BF_MAX_AXES] = {0};
BF_API_STATE int bf_taken_count = 0;
BF_API_STATE bool bf_has_overflowed = false;

BF_STATE const int32_t *role_axes;
BF_STATE int role_count;
/* The registers as window.c has them: by *slot*, which is one of the window's own axes. One more slot stands for the
 * axes that have not been taken, on which the window is one site thick. */
BF_STATE int64_t slot_at[BF_MAX_AXES + 1], slot_extent[BF_MAX_AXES + 1], slot_stride[BF_MAX_AXES + 1];

/* The slot of each role, for an axis that has been selected lately, while so many were taken. */
typedef struct {
    int64_t axis;
    int taken_count;
    unsigned char slots[BF_MAX_AXES];
} role_slots;
BF_STATE role_slots remembered_slots[REMEMBERED_AXES];
/* This is null while the registers are not by role. */
BF_STATE const role_slots *shown_slots;

static int slot_of(int64_t axis) {
    for (int slot = 0; slot < bf_taken_count; slot++)
        if (bf_axes_taken[slot] == axis) return slot;
    return NO_SLOT;
}

static BF_NOINLINE void find_slots(role_slots *found) {
    *found = (role_slots){bf_registers.axis, bf_taken_count, {0}};
    for (int role = 0; role < role_count; role++)
        found->slots[role] = (unsigned char)slot_of(found->axis + role_axes[role]);
}

BF_INLINE void show_roles(void) {
    role_slots *roles = &remembered_slots[(uint64_t)bf_registers.axis % REMEMBERED_AXES];
    if (roles->axis != bf_registers.axis || roles->taken_count != bf_taken_count) find_slots(roles);
    for (int role = 0; role < role_count; role++) {
        const int slot = roles->slots[role];
        bf_registers.at[role] = slot_at[slot];
        bf_registers.extent[role] = slot_extent[slot];
        bf_registers.stride[role] = slot_stride[slot];
    }
    shown_slots = roles;
}

BF_INLINE void hide_roles(void) {
    const role_slots *roles = shown_slots;
    for (int role = 0; roles && role < role_count; role++) slot_at[roles->slots[role]] = bf_registers.at[role];
    shown_slots = NULL;
}

BF_API const int64_t *bf_turning_place(void) {
    hide_roles();
    return slot_at;
}

static void before_window_call(void) {
    memcpy(&bf_registers.at[0], bf_turning_place(), BF_MAX_AXES * sizeof(int64_t));
}

static void *after_window_call(void *pointer) {
    memcpy(slot_at, &bf_registers.at[0], BF_MAX_AXES * sizeof(int64_t));
    memcpy(slot_extent, &bf_registers.extent[0], BF_MAX_AXES * sizeof(int64_t));
    memcpy(slot_stride, &bf_registers.stride[0], BF_MAX_AXES * sizeof(int64_t));
    show_roles();
    return pointer;
}

static void move_element_to_space(const void *tape, const int64_t *point, size_t offset, const unsigned char *element) {
    (void)tape, (void)offset;
    memcpy(bf_space_at(bf_taken_count, bf_axes_taken, point)->cells, element, bf_cell_bytes);
}

/* Returns the pointer in the general space. */
static BF_NOINLINE void *overflow(void) {
    const bf_box box = bf_window_box(bf_current_window());
    int64_t point[BF_MAX_AXES];
    const int64_t *place = bf_turning_place();
    for (int slot = 0; slot < BF_MAX_AXES; slot++) point[slot] = box.low[slot] + place[slot];
    bf_space_open((int64_t)bf_cell_bytes);
    bf_each_element_in(NULL, bf_current_window()->sites, &box, move_element_to_space);
    bf_each_tiled_element(move_element_to_space);
    bf_current_tape->pointer = bf_space_at(bf_taken_count, bf_axes_taken, point);
    bf_has_overflowed = true;
    bf_taken_count = 0;
    bf_release(bf_current_window()->sites, bf_box_bytes(&box));
    bf_tiles_release_all();
    for (int role = 0; role < role_count; role++)
        bf_registers.at[role] = bf_registers.extent[role] = bf_registers.stride[role] = 0;
    return bf_current_tape->pointer->cells;
}

/* Writes a step as window.h names a cell. Returns false if it has an axis that is not, or cannot be, taken. */
static bool place_step(const int32_t *step, bool may_take, int32_t *cell) {
    for (; step[0] != 0; step += 2) {
        const int64_t axis = bf_registers.axis + step[1];
        int slot = slot_of(axis);
        if (slot == NO_SLOT) {
            if (!may_take || bf_taken_count == MOST_AXES_TAKEN) return false;
            bf_axes_taken[slot = bf_taken_count++] = axis;
        }
        cell[1 + slot] = step[0];
    }
    return true;
}

BF_API void *bf_turning_open(int64_t count, const void *roles) {
    role_count = (int)count;
    role_axes = roles;
    slot_extent[NO_SLOT] = 1;
    /* A new window has two sites on its first axis, which must therefore stand for something. */
    bf_axes_taken[bf_taken_count++] = 0;
    const int64_t bytes = (int64_t)bf_cell_bytes;
    return after_window_call(bf_window_open(BF_MAX_AXES, bytes, bytes, bytes));
}

BF_API void bf_turning_turn(int64_t by) {
    bf_registers.axis += by;
    if (bf_has_overflowed) return;
    hide_roles();
    show_roles();
}

BF_API void *bf_turning_move(void *pointer, const void *step) {
    static const int32_t no_margins[2 * BF_MAX_AXES];
    if (bf_has_overflowed) return bf_space_move(pointer, step);
    int32_t cell[1 + BF_MAX_AXES] = {0};
    if (!place_step(step, true, cell)) return bf_space_move(overflow(), step);
    hide_roles();
    for (int slot = 0; slot < BF_MAX_AXES; slot++) slot_at[slot] += cell[1 + slot];
    before_window_call();
    return after_window_call(bf_window_reach(no_margins));
}

BF_API int64_t bf_turning_get(void *pointer, const void *step) {
    if (bf_has_overflowed) return (int64_t)bf_load(bf_space_near(pointer, step));
    int32_t cell[1 + BF_MAX_AXES] = {0};
    if (!bf_current_window()->travels || !place_step(step, false, cell)) return 0;
    before_window_call();
    const int64_t value = bf_window_get(cell, (int64_t)bf_cell_bytes);
    show_roles();
    return value;
}

static bool is_near(const int32_t *cell) {
    int64_t sites = 1;
    for (int slot = 0; slot < BF_MAX_AXES && sites <= NEAR_SITES; slot++) sites *= 1 + llabs(cell[1 + slot]);
    return sites <= NEAR_SITES;
}

/* The pointer mostly follows such a store, which would otherwise go to a tile and come straight back. */
static void *reach_and_set(const int32_t *cell, int64_t value) {
    int32_t margins[2 * BF_MAX_AXES] = {0};
    for (int slot = 0; slot < BF_MAX_AXES; slot++) margins[2 * slot + (cell[1 + slot] > 0)] = cell[1 + slot];
    unsigned char *pointer = bf_window_reach(margins);
    int64_t cells = 0;
    for (int slot = 0; slot < BF_MAX_AXES; slot++) cells += cell[1 + slot] * bf_registers.stride[slot];
    bf_store(pointer + cells * (int64_t)bf_cell_bytes, (uint64_t)value);
    return pointer;
}

BF_API void *bf_turning_set(void *pointer, const void *step, int64_t value) {
    int32_t cell[1 + BF_MAX_AXES] = {0};
    if (!bf_has_overflowed && !place_step(step, value != 0, cell)) {
        if (value == 0) return pointer;
        pointer = overflow();
    }
    if (bf_has_overflowed) {
        bf_store(bf_space_near(pointer, step), (uint64_t)value);
        return pointer;
    }
    before_window_call();
    if (value != 0 && is_near(cell)) return after_window_call(reach_and_set(cell, value));
    return after_window_call(bf_window_set(cell, (int64_t)bf_cell_bytes, value));
}
