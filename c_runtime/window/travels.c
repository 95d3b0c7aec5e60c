#include "travels.h"

#include "../support/pool.h"
#include "tiles.h"

enum {
    /* A window may always have this size, */
    SMALL_WINDOW = BF_THRESHOLD(1 << 12, 1, 64),
    /* and this many times its nonzero elements. */
    SPARSEST_WINDOW = BF_THRESHOLD(32, 1, 3),
    /* All loans together come to this, plus what the elements in tiles would allow a window. */
    FREE_LOANS = BF_THRESHOLD(8 << 20, 1, 1000),
    /* A refusal is paid for this many times over. */
    PATIENCE = BF_THRESHOLD(4, 1, 2),
    LARGEST_SLIDING_WINDOW = 4 * SMALL_WINDOW
};

static uint64_t all_loans;

/* Estimates the nonzero elements. In a large window it looks at a few pieces, evenly scattered by the golden ratio. */
static size_t elements_in(const unsigned char *sites, size_t size) {
    enum { PIECE = 64, PIECES = 256 };
    const size_t pieces = (size + PIECE - 1) / PIECE, seen = pieces < PIECES ? pieces : PIECES;
    uint64_t count = 0;
    for (size_t i = 0; i < seen; i++) {
        const uint64_t fraction = (uint16_t)(i * 40503u);
        const size_t start = PIECE * (pieces == seen ? i : (size_t)((fraction * pieces >> 16) + i % 61) % pieces);
        const size_t end = size - start < PIECE ? size : start + PIECE;
        for (size_t next = start; (next = bf_skip_zeros(sites, next, end)) < end; next = (next | (bf_element_bytes - 1)) + 1)
            count++;
    }
    bf_work += seen * PIECE;
    return (size_t)(count * pieces / seen);
}

/* A side doubles its distance from the origin, so that a plane does not double for the sake of its border. */
static int64_t growth_of_side(int64_t distance, int64_t extent) {
    if (distance < 0 || distance > extent) return extent;
    return distance > extent / 8 ? distance : extent / 8;
}

/* Grows the sides that `needed` has passed, by a doubling that is halved so many times. Spare room lies between
 * the rows, where it takes real memory, so a long side gets less of it on any axis but the last. */
static bf_box enlarged(bf_box box, const bf_box *needed, int halvings) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int64_t extent = box.high[axis] - box.low[axis];
        const int shift = halvings + (axis + 1 < bf_axis_count && extent >= 16);
        if (needed->low[axis] < box.low[axis]) box.low[axis] -= growth_of_side(-box.low[axis], extent) >> shift;
        if (needed->high[axis] > box.high[axis]) box.high[axis] += growth_of_side(box.high[axis], extent) >> shift;
    }
    bf_box_merge(&box, needed);
    return box;
}

/* If tiles would be much smaller than the window, it must leave room for its elements to go there. */
static bool is_within_limit(size_t old_size, size_t size, size_t elements) {
    const bool is_sparse = (uint64_t)elements * (bf_element_bytes + 2) < old_size / 4;
    return size != SIZE_MAX && size - old_size + (is_sparse ? size / 2 : size / 16) <= bf_memory_left;
}

static void refuse(bf_travels *travels, size_t size, size_t elements) {
    all_loans -= travels->loan;
    const uint64_t funds = FREE_LOANS + (uint64_t)SPARSEST_WINDOW * bf_element_bytes * (bf_tiled_elements + elements);
    uint64_t loan = 2 * (uint64_t)(size > travels->loan ? size : travels->loan);
    if (all_loans + loan > funds) loan = funds > all_loans ? funds - all_loans : 0;
    if (loan > bf_memory_left / 4) loan = bf_memory_left / 4;
    all_loans += travels->loan = (size_t)loan;
    travels->debt = PATIENCE * (loan + size + (uint64_t)elements * BF_LOOKUP_WORK);
}

BF_API bf_growth bf_plan_growth(bf_travels **travels, const unsigned char *sites, const bf_box *old, const bf_box *needed,
                                bf_box *grown) {
    *grown = enlarged(*old, needed, 0);
    size_t size = bf_box_bytes(grown);
    if (size <= SMALL_WINDOW) return BF_GROW;
    if (*travels && (*travels)->debt > 0) return BF_STAY_SMALL;

    const size_t old_size = bf_box_bytes(old), elements = elements_in(sites, old_size);
    for (int halvings = 1; halvings <= 3 && !is_within_limit(old_size, size, elements); halvings++) {
        *grown = enlarged(*old, needed, halvings);
        size = bf_box_bytes(grown);
    }
    if (is_within_limit(old_size, size, elements)) {
        if (size / SPARSEST_WINDOW / bf_element_bytes <= elements) return BF_GROW_DENSE;
        if (*travels && size <= (*travels)->loan) return BF_GROW;
    }
    if (!*travels) *travels = bf_allocate(sizeof **travels);
    refuse(*travels, old_size, elements);
    return BF_STAY_SMALL;
}

static bool has_left_on(int axis, const bf_box *old, const bf_box *needed) {
    return needed->low[axis] < old->low[axis] || needed->high[axis] > old->high[axis];
}

/* The window keeps its shape, but doubles its spare room on the axes by which it was left, at the cost of the others.
 * It thus comes to be long in the ways that the pointer goes. */
BF_API bf_box bf_plan_slide(const bf_travels *travels, const bf_box *old, const bf_box *needed) {
    size_t most = travels->loan < LARGEST_SLIDING_WINDOW ? travels->loan : LARGEST_SLIDING_WINDOW;
    if (most < SMALL_WINDOW) most = SMALL_WINDOW;
    const size_t least = bf_box_bytes(needed);
    if (least == SIZE_MAX) return *needed;
    if (most / 2 < least) most = 2 * least;

    int64_t spare[BF_MAX_AXES] = {0};
    bf_box box = *needed;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int64_t unused = (old->high[axis] - old->low[axis]) - (needed->high[axis] - needed->low[axis]);
        spare[axis] = unused > 0 ? unused : 0;
        if (has_left_on(axis, old, needed)) spare[axis] = 2 * spare[axis] + 2;
        box.high[axis] += spare[axis];
    }
    while (bf_box_bytes(&box) > most) {
        int roomiest = 0;
        int64_t most_room = 0;
        for (int axis = 0; axis < bf_axis_count; axis++) {
            const int64_t room = spare[axis] * (has_left_on(axis, old, needed) ? 1 : 32);
            if (room > most_room) most_room = room, roomiest = axis;
        }
        spare[roomiest] /= 2;
        box.high[roomiest] = needed->high[roomiest] + spare[roomiest];
    }

    for (int axis = 0; axis < bf_axis_count; axis++) {
        /* Most of the room lies ahead, but a pointer that steps back should not leave at once. */
        int64_t below = needed->low[axis] - old->low[axis];
        if (below < 0) below = spare[axis] - spare[axis] / 4;
        else if (needed->high[axis] > old->high[axis]) below = spare[axis] / 4;
        else if (box.high[axis] - box.low[axis] < old->high[axis] - old->low[axis]) below /= 2;
        if (below > spare[axis]) below = spare[axis] / 2;
        box.low[axis] -= below;
        box.high[axis] -= below;
    }
    return box;
}

BF_API void bf_repay(bf_travels *travels, uint64_t earlier) {
    const uint64_t work = (bf_work += BF_LOOKUP_WORK) - earlier;
    travels->debt -= work < travels->debt ? work : travels->debt;
}
