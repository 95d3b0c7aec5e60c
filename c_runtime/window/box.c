#include "box.h"

BF_API_STATE int bf_axis_count = 1;
BF_API_STATE size_t bf_site_bytes = 1;

BF_API size_t bf_box_bytes(const bf_box *box) {
    uint64_t bytes = bf_site_bytes;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        uint64_t side = (uint64_t)(box->high[axis] - box->low[axis]);
        /* The division is needed only where the product could overflow. */
        if (side > INT32_MAX || (bytes > UINT32_MAX && bytes > UINT64_MAX / 4 / side)) return SIZE_MAX;
        bytes *= side;
    }
    return bytes > SIZE_MAX / 4 ? SIZE_MAX : (size_t)bytes;
}

BF_API size_t bf_box_offset(const bf_box *box, const int64_t *point) {
    size_t site = 0;
    for (int axis = bf_axis_count - 1; axis >= 0; axis--)
        site = site * (size_t)(box->high[axis] - box->low[axis]) + (size_t)(point[axis] - box->low[axis]);
    return site * bf_site_bytes;
}

BF_API void bf_box_point(const bf_box *box, size_t site, int64_t *point) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const size_t side = (size_t)(box->high[axis] - box->low[axis]);
        point[axis] = box->low[axis];
        if (side == 1) continue;
        point[axis] += (int64_t)(site % side);
        site /= side;
    }
}

BF_API bool bf_box_holds(const bf_box *box, const int64_t *point) {
    bool holds = true;
    for (int axis = 0; axis < bf_axis_count; axis++) holds &= point[axis] >= box->low[axis] && point[axis] < box->high[axis];
    return holds;
}

BF_API void bf_box_merge(bf_box *box, const bf_box *other) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (other->low[axis] < box->low[axis]) box->low[axis] = other->low[axis];
        if (other->high[axis] > box->high[axis]) box->high[axis] = other->high[axis];
    }
}

BF_API bool bf_box_next(const bf_box *box, int64_t *point, int first_axis, int64_t step) {
    for (int axis = first_axis; axis < bf_axis_count; axis++) {
        point[axis] += step;
        if (point[axis] < box->high[axis]) return true;
        point[axis] = box->low[axis];
    }
    return false;
}
