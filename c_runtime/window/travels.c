#include "travels.h"
#include "../support/pool.h"
#include "tiles.h"

enum {
    /* Once sliding has cost this many times the size of all the ground covered, the window takes in that ground. */
    SLIDING_PATIENCE = BF_THRESHOLD(4, 1, 2),
    /* All the windows that travel share this, plus what their grains would allow a window. */
    FREE_GROUND = BF_THRESHOLD(8 << 20, 1, 1000),
    /* A call costs about as much as sliding this many bytes. */
    CALL_COST = BF_THRESHOLD(256, 1, 4),
    LEAST_ROOM = BF_THRESHOLD(4, 1, 2),
    MOST_ROOM = 1 << 20,
    SLIDES_PER_COUNT = BF_THRESHOLD(8, 1, 2)
};

struct bf_travels {
    /* Holds the places where the pointer has been seen. */
    bf_box ground;
    uint64_t bytes_slid;
    /* The size that the next stop may have, and that the last had. */
    size_t budget, borrowed;
    /* For each axis: the sites to keep on each side of the pointer, and which way it last left the window. */
    int32_t room[BF_MAX_AXES];
    int8_t heading[BF_MAX_AXES];
    /* How often it has lately left on each. */
    uint8_t exits[BF_MAX_AXES];
    /* What the last slide found in the window. */
    size_t grains;
    int slides_until_count;
};

static uint64_t borrowed_by_all;

BF_API bf_travels *bf_travels_new(const bf_box *window) {
    bf_travels *travels = bf_allocate(sizeof *travels);
    travels->ground = *window;
    travels->budget = BF_SMALL_WINDOW;
    for (int axis = 0; axis < BF_MAX_AXES; axis++) travels->room[axis] = LEAST_ROOM;
    return travels;
}

static size_t allowance(const bf_travels *travels) {
    const uint64_t all = FREE_GROUND + (uint64_t)BF_SPARSEST_WINDOW * bf_grain_bytes * (bf_tiled_grains + travels->grains);
    const uint64_t taken = borrowed_by_all - travels->borrowed, left = all > taken ? all - taken : 0;
    return left < bf_memory_left / 4 ? (size_t)left : bf_memory_left / 4;
}

static void borrow(bf_travels *travels, const bf_box *box) {
    borrowed_by_all -= travels->borrowed;
    borrowed_by_all += travels->borrowed = bf_box_bytes(box);
}

/* The pointer stays within a few sites on such an axis, so the window holds all of them and no more. */
static bool is_short(const bf_travels *travels, int axis) {
    return travels->ground.high[axis] - travels->ground.low[axis] <= 2 * travels->room[axis];
}

static void count_exit(bf_travels *travels, int axis) {
    if (++travels->exits[axis] < UINT8_MAX) return;
    for (int other = 0; other < bf_axis_count; other++) travels->exits[other] /= 2;
}

/* A pointer that comes back wants a larger window. One that goes on wants a small one, which is cheap to slide. */
static void learn(bf_travels *travels, const bf_box *old, const bf_box *needed) {
    bool has_come_back = false;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int heading = (needed->high[axis] > old->high[axis]) - (needed->low[axis] < old->low[axis]);
        if (heading == 0) continue;
        count_exit(travels, axis);
        int32_t *room = &travels->room[axis];
        const bool has_turned = heading == -travels->heading[axis];
        const bool is_known = needed->low[axis] >= travels->ground.low[axis] && needed->high[axis] <= travels->ground.high[axis];
        if (is_short(travels, axis)) has_come_back |= is_known;
        else if (has_turned && *room < MOST_ROOM) has_come_back = true, *room *= 2;
        else if (*room > LEAST_ROOM) *room -= *room / 16 + 1;
        travels->heading[axis] = (int8_t)heading;
    }
    const size_t most = allowance(travels), wanted = has_come_back ? 2 * travels->budget : travels->budget - travels->budget / 32;
    travels->budget = wanted < most ? wanted : most;
    if (travels->budget < BF_SMALL_WINDOW) travels->budget = BF_SMALL_WINDOW;
}

static bf_box with_room(const bf_travels *travels, const bf_box *needed) {
    bf_box box = travels->ground;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (is_short(travels, axis)) continue;
        box.low[axis] = needed->low[axis] - travels->room[axis];
        box.high[axis] = needed->high[axis] + travels->room[axis];
    }
    return box;
}

/* Halves the spare room on one axis at a time, until the box fits or has none. Sparing the axes with many exits
 * leaves a sweep whole rows and planes. */
static void trim(bf_box *box, const bf_box *needed, const bf_travels *travels) {
    while (bf_box_bytes(box) > travels->budget) {
        int widest = 0;
        int64_t most_spare = 0;
        for (int axis = 0; axis < bf_axis_count; axis++) {
            const int64_t sites = needed->low[axis] - box->low[axis] + box->high[axis] - needed->high[axis];
            const int64_t spare = sites * (UINT8_MAX + 1) / (travels->exits[axis] + 1);
            if (spare > most_spare) most_spare = spare, widest = axis;
        }
        if (most_spare == 0) return;
        box->low[widest] = needed->low[widest] - (needed->low[widest] - box->low[widest]) / 2;
        box->high[widest] = needed->high[widest] + (box->high[widest] - needed->high[widest]) / 2;
    }
}

BF_API bf_box bf_next_stop(bf_travels *travels, const bf_box *old, const bf_box *needed) {
    learn(travels, old, needed);
    bf_box_merge(&travels->ground, needed);
    bf_box stop = with_room(travels, needed);
    const size_t ground = bf_box_bytes(&travels->ground);
    travels->bytes_slid += bf_box_bytes(old) + CALL_COST;
    if (ground > allowance(travels)) {
        travels->ground = stop;
        travels->bytes_slid = 0;
    }
    if (travels->bytes_slid / SLIDING_PATIENCE >= ground) {
        stop = travels->ground;
        travels->bytes_slid = 0;
        travels->slides_until_count = 0;
    } else {
        trim(&stop, needed, travels);
        if (travels->slides_until_count-- == 0) travels->slides_until_count = SLIDES_PER_COUNT - 1;
    }
    if (bf_box_bytes(&stop) != SIZE_MAX) borrow(travels, &stop);
    return stop;
}

BF_API void bf_note_grains(bf_travels *travels, size_t count) {
    travels->grains = count;
}

BF_API bool bf_may_have_filled(bf_travels *travels) {
    return travels->slides_until_count == 0;
}

BF_API bool bf_far_stores_have_paid(bf_travels *travels, size_t size) {
    if ((travels->bytes_slid += CALL_COST) < size) return false;
    travels->bytes_slid = 0;
    return true;
}

BF_API bool bf_may_stretch(bf_travels *travels, const bf_box *box) {
    if (bf_box_bytes(box) > travels->budget) return false;
    bf_box_merge(&travels->ground, box);
    borrow(travels, box);
    return true;
}
