#include "visits.h"

#include "window.h"

BF_API int64_t bf_tape_new(int64_t axis_count, int64_t site_bytes, int64_t cell_bytes) {
    bf_open_windows(cell_bytes, cell_bytes);
    bf_use_shape((int)axis_count, (size_t)site_bytes);
    bf_registers.tapes++;
    return (int64_t)(uintptr_t)bf_window_new();
}

BF_API int64_t bf_tape_free_if_as_new(int64_t address) {
    bf_window *window = (bf_window *)(uintptr_t)address;
    bf_use_shape(window->axis_count, window->site_bytes);
    return bf_window_release_if_as_new(window);
}
