#include "tapes.h"
#include "window.h"

#include <string.h>

static void set_inner_window(unsigned char *site, bf_window *inner) {
    memcpy(site + bf_site_bytes - BF_TAPE_ADDRESS_BYTES, &inner, sizeof inner);
}

static bf_window *rest_current_window(void) {
    bf_window *window = bf_current_window;
    window->filled = bf_registers[BF_FILLED];
    for (int axis = 0; axis < bf_axis_count; axis++) window->sides[axis].at = (uint32_t)bf_registers[BF_AT + axis];
    return window;
}

BF_API void *bf_window_enter(void *pointer) {
    bf_window *outer = rest_current_window(), *inner;
    memcpy(&inner, (unsigned char *)pointer + bf_site_bytes - BF_TAPE_ADDRESS_BYTES, sizeof inner);
    if (!inner) {
        inner = bf_window_new();
        inner->parent = outer;
        set_inner_window(pointer, inner);
    }
    bf_registers[BF_FILLED] = 0;
    bf_level++;
    return bf_window_show(inner);
}

BF_API void *bf_window_leave(void) {
    bf_window *inner = rest_current_window();
    if (!inner->parent) inner->parent = bf_window_new();
    unsigned char *site = bf_window_show(inner->parent);
    bf_registers[BF_FILLED] = inner->parent->filled + bf_add_count(site, inner->filled);
    set_inner_window(site, bf_window_release_if_blank(inner) ? NULL : inner);
    bf_level--;
    return site;
}
