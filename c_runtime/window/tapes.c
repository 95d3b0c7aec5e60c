#include "tapes.h"
#include "window.h"

#include <string.h>

/* Each routine is compiled for one axis, for two, and for any number. With few, and tapes that exist, it is a few
 * loads and stores, without a loop or a call. */
#define BY_AXIS_COUNT(routine, pointer) \
    (bf_axis_count == 1 ? routine(pointer, 1) : bf_axis_count == 2 ? routine(pointer, 2) : routine(pointer, bf_axis_count))

BF_INLINE unsigned char *tape_address(unsigned char *site) {
    return site + bf_site_bytes - BF_TAPE_ADDRESS_BYTES;
}

BF_INLINE bf_window *rest_current_window(int axis_count) {
    bf_window *window = bf_current_window;
    window->filled = bf_registers[BF_FILLED];
    for (int axis = 0; axis < axis_count; axis++) window->sides[axis].at = (uint32_t)bf_registers[BF_AT + axis];
    return window;
}

static BF_NOINLINE void *enter_new_window(unsigned char *site) {
    bf_window *inner = bf_window_new();
    inner->parent = bf_current_window;
    memcpy(tape_address(site), &inner, sizeof inner);
    return bf_window_show(inner);
}

BF_INLINE void *enter_window(unsigned char *site, int axis_count) {
    bf_window *inner;
    memcpy(&inner, tape_address(site), sizeof inner);
    rest_current_window(axis_count);
    bf_registers[BF_FILLED] = 0;
    bf_level++;
    return inner ? bf_window_show_axes(inner, axis_count) : enter_new_window(site);
}

static BF_NOINLINE void add_parent(bf_window *inner) {
    inner->parent = bf_window_new();
    memcpy(tape_address(inner->parent->sites), &inner, sizeof inner);
}

static BF_NOINLINE void *forget_if_blank(bf_window *inner, unsigned char *site) {
    if (bf_window_release_if_blank(inner)) memset(tape_address(site), 0, BF_TAPE_ADDRESS_BYTES);
    return site;
}

BF_INLINE void *leave_window(const unsigned char *pointer, int axis_count) {
    if (!bf_current_window->parent) add_parent(bf_current_window);
    bf_window *inner = rest_current_window(axis_count);
    unsigned char *site = bf_window_show_axes(inner->parent, axis_count);
    bf_registers[BF_FILLED] = inner->parent->filled + bf_add_count(site, inner->filled);
    bf_level--;
    bool may_be_as_new = inner->filled <= 0 && *pointer == 0;
    for (int axis = 0; axis < axis_count; axis++) may_be_as_new &= inner->sides[axis].low + inner->sides[axis].at == 0;
    return may_be_as_new ? forget_if_blank(inner, site) : site;
}

BF_API void *bf_window_enter(void *pointer) {
    return BY_AXIS_COUNT(enter_window, pointer);
}

BF_API void *bf_window_leave(void *pointer) {
    return BY_AXIS_COUNT(leave_window, pointer);
}
