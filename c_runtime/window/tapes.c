#include "tapes.h"

#include "window.h"

#include <string.h>

static unsigned char *tape_address(void *site) {
    return (unsigned char *)site + bf_site_bytes - BF_TAPE_ADDRESS_BYTES;
}

static int64_t count_windows_above(void) {
    int64_t count = 0;
    for (const bf_window *window = bf_current_window(); window->parent; window = window->parent) count++;
    return count;
}

static bf_window *new_window_tape(void) {
    bf_count_tapes_above = count_windows_above;
    bf_registers.tapes++;
    return bf_window_new();
}

BF_API void *bf_window_enter(void *pointer) {
    bf_window *outer = bf_window_put_aside();
    void *inner;
    memcpy(&inner, tape_address(pointer), sizeof inner);
    if (!inner) {
        bf_window *made = inner = new_window_tape();
        made->parent = outer;
        memcpy(tape_address(pointer), &inner, sizeof inner);
    }
    bf_registers.filled = 0;
    bf_level++;
    return bf_window_show(inner);
}

BF_API void *bf_window_leave(void) {
    bf_window *inner = bf_window_put_aside(), *parent = inner->parent;
    if (!parent) {
        inner->parent = parent = new_window_tape();
        bf_tapes_climbed++;
        memcpy(tape_address(parent->sites), &(void *){inner}, sizeof(void *));
    }
    unsigned char *site = bf_window_show(parent);
    bf_registers.filled = parent->filled + bf_add_count(site, inner->filled);
    bf_level--;

    inner->count += (uint32_t)inner->filled;
    if (inner->count == 0 && bf_window_release_if_as_new(inner)) memset(tape_address(site), 0, BF_TAPE_ADDRESS_BYTES);
    return site;
}
