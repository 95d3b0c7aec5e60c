#include "turning.h"
#include "../space/space.h"
#include "../support/pool.h"
#include "tiles.h"
#include "window.h"

#include <string.h>

enum { MOST_AXES_TAKEN = BF_THRESHOLD(BF_MAX_AXES, 1, 3), NO_SLOT = -1 };

BF_API int64_t bf_axes_taken[BF_MAX_AXES] = {0};
BF_API int bf_taken_count = 0;
BF_API bool bf_has_overflowed = false;

static const int32_t *role_axes;
static int role_count, slot_of_role[BF_MAX_AXES];
/* The registers as window.c has them: by *slot*, which is one of the window's own axes. */
static int64_t slot_at[BF_MAX_AXES], slot_extent[BF_MAX_AXES], slot_stride[BF_MAX_AXES];

static int slot_of(int64_t axis) {
    for (int slot = 0; slot < bf_taken_count; slot++)
        if (bf_axes_taken[slot] == axis) return slot;
    return NO_SLOT;
}

/* On an axis that has not been taken, the window is one site thick. */
static void show_roles(void) {
    for (int role = 0; role < role_count; role++) {
        const int slot = slot_of_role[role] = slot_of(bf_registers[BF_AXIS] + role_axes[role]);
        bf_registers[BF_AT + role] = slot == NO_SLOT ? 0 : slot_at[slot];
        bf_registers[BF_EXTENT + role] = slot == NO_SLOT ? !bf_has_overflowed : slot_extent[slot];
        bf_registers[BF_STRIDE + role] = slot == NO_SLOT ? 0 : slot_stride[slot];
    }
}

BF_API const int64_t *bf_turning_place(void) {
    for (int role = 0; role < role_count; role++) {
        if (slot_of_role[role] != NO_SLOT) slot_at[slot_of_role[role]] = bf_registers[BF_AT + role];
        /* The registers may be window.c's from now on. */
        slot_of_role[role] = NO_SLOT;
    }
    return slot_at;
}

static void before_window_call(void) {
    memcpy(&bf_registers[BF_AT], bf_turning_place(), sizeof slot_at);
}

static void *after_window_call(void *pointer) {
    memcpy(slot_at, &bf_registers[BF_AT], sizeof slot_at);
    memcpy(slot_extent, &bf_registers[BF_EXTENT], sizeof slot_extent);
    memcpy(slot_stride, &bf_registers[BF_STRIDE], sizeof slot_stride);
    show_roles();
    return pointer;
}

static void move_grain_to_space(const void *tape, const int64_t *point, size_t offset, const unsigned char *grain) {
    (void)tape, (void)offset;
    memcpy(bf_space_add(bf_taken_count, bf_axes_taken, point)->value, grain, bf_cell_bytes);
}

/* Returns the pointer in the general space. */
static BF_NOINLINE void *overflow(void) {
    const bf_box box = bf_window_box(bf_current_window);
    int64_t point[BF_MAX_AXES];
    const int64_t *place = bf_turning_place();
    for (int slot = 0; slot < BF_MAX_AXES; slot++) point[slot] = box.low[slot] + place[slot];
    bf_space_open();
    bf_each_grain_in(NULL, bf_current_window->sites, &box, move_grain_to_space);
    bf_each_tiled_grain(move_grain_to_space);
    bf_current_tape->pointer = bf_space_add(bf_taken_count, bf_axes_taken, point);
    bf_has_overflowed = true;
    bf_taken_count = 0;
    bf_release(bf_current_window->sites, bf_box_bytes(&box));
    bf_tiles_release_all();
    show_roles();
    return bf_current_tape->pointer->value;
}

/* Writes a step as window.h names a cell. Returns false if it has an axis that is not, or cannot be, taken. */
static bool place_step(const int32_t *step, bool may_take, int32_t *cell) {
    for (; step[0] != 0; step += 2) {
        const int64_t axis = bf_registers[BF_AXIS] + step[1];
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
    /* A new window has two sites on its first axis, which must therefore stand for something. */
    bf_axes_taken[bf_taken_count++] = 0;
    return after_window_call(bf_window_open(BF_MAX_AXES, (int64_t)bf_cell_bytes, (int64_t)bf_cell_bytes));
}

BF_API void bf_turning_turn(int64_t by) {
    bf_registers[BF_AXIS] += by;
    if (bf_has_overflowed) return;
    bf_turning_place();
    show_roles();
}

BF_API void *bf_turning_move(void *pointer, const void *step) {
    static const int32_t no_margins[2 * BF_MAX_AXES];
    if (bf_has_overflowed) return bf_space_move(pointer, step);
    int32_t cell[1 + BF_MAX_AXES] = {0};
    if (!place_step(step, true, cell)) return bf_space_move(overflow(), step);
    bf_turning_place();
    for (int slot = 0; slot < BF_MAX_AXES; slot++) slot_at[slot] += cell[1 + slot];
    before_window_call();
    return after_window_call(bf_window_reach(no_margins));
}

BF_API int64_t bf_turning_get(void *pointer, const void *step) {
    if (bf_has_overflowed) return (int64_t)bf_load(bf_space_near(pointer, step));
    int32_t cell[1 + BF_MAX_AXES] = {0};
    if (!bf_current_window->travels || !place_step(step, false, cell)) return 0;
    before_window_call();
    const int64_t value = bf_window_get(cell);
    show_roles();
    return value;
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
    return after_window_call(bf_window_set(cell, value));
}
