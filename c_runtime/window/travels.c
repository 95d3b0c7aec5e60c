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
    /* A sliding window is no larger than this, */
    LARGEST_SLIDING_WINDOW = 32 * SMALL_WINDOW,
    /* and has room for about this many positions on the axes that it does not cover. */
    SLIDING_ROOM = BF_THRESHOLD(300, 1, 30)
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

static void refuse(bf_travels *travels, const bf_box *needed, size_t size, size_t elements) {
    all_loans -= travels->loan;
    uint64_t funds = FREE_LOANS + (uint64_t)SPARSEST_WINDOW * bf_element_bytes * (bf_tiled_elements + elements);
    funds = funds > all_loans ? funds - all_loans : 0;
    if (funds > bf_memory_left / 4) funds = bf_memory_left / 4;
    const uint64_t doubled = 2 * (uint64_t)(size > travels->loan ? size : travels->loan);
    all_loans += travels->loan = (size_t)(doubled < funds ? doubled : funds);
    travels->debt = PATIENCE * ((uint64_t)travels->loan + size + (uint64_t)elements * BF_LOOKUP_WORK);
    /* The pointer may since have settled in a smaller part of it. */
    if (bf_box_bytes(&travels->range) > funds) travels->range = *needed;
}

/* A side that is passed goes on by a quarter of the extent, so that a steady advance passes it ever more seldom. */
static void widen_range(bf_box *range, const bf_box *needed) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int64_t more = (range->high[axis] - range->low[axis]) / 4;
        if (more > INT32_MAX) continue;
        if (needed->low[axis] < range->low[axis]) range->low[axis] -= more;
        if (needed->high[axis] > range->high[axis]) range->high[axis] += more;
    }
    bf_box_merge(range, needed);
}

BF_API bf_growth bf_plan_growth(bf_travels **travels, const unsigned char *sites, const bf_box *old, const bf_box *needed,
                                bf_box *grown) {
    if (*travels) widen_range(&(*travels)->range, needed);
    if (*travels && (*travels)->debt > 0) return BF_STAY_SMALL;
    *grown = enlarged(*old, needed, 0);
    size_t size = bf_box_bytes(grown);
    if (size <= SMALL_WINDOW) return BF_GROW;

    const size_t old_size = bf_box_bytes(old), elements = elements_in(sites, old_size);
    for (int halvings = 1; halvings <= 3 && !is_within_limit(old_size, size, elements); halvings++) {
        *grown = enlarged(*old, needed, halvings);
        size = bf_box_bytes(grown);
    }
    if (is_within_limit(old_size, size, elements) && size / SPARSEST_WINDOW / bf_element_bytes <= elements)
        return BF_GROW_DENSE;

    if (!*travels) {
        *travels = bf_allocate(sizeof **travels);
        (*travels)->range = *old;
        widen_range(&(*travels)->range, needed);
    }
    *grown = (*travels)->range;
    bf_box_merge(grown, old);
    size = bf_box_bytes(grown);
    if (size <= (*travels)->loan && is_within_limit(old_size, size, elements)) return BF_GROW;
    refuse(*travels, needed, old_size, elements);
    return BF_STAY_SMALL;
}

/* The range on the axes that are covered, and `needed` with equal room on each side on the others. A slide costs by
 * volume and gains by length, so the more of those there are, the less room each gets. */
static bf_box covering(const bf_box *range, const bf_box *needed, const bool *is_covered, int64_t most_room) {
    int others = 0;
    for (int axis = 0; axis < bf_axis_count; axis++) others += !is_covered[axis];
    int64_t room = most_room;
    for (; room > 1; room /= 2) {
        int64_t positions = 1;
        for (int i = 0; i < others && positions <= SLIDING_ROOM; i++) positions *= 2 * room + 1;
        if (positions <= SLIDING_ROOM) break;
    }
    bf_box box = *range;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (is_covered[axis]) continue;
        box.low[axis] = needed->low[axis] - room;
        box.high[axis] = needed->high[axis] + room;
    }
    return box;
}

static int64_t extent_of(const bf_box *box, int axis) {
    return box->high[axis] - box->low[axis];
}

/* It covers the range on as many axes as it can, from the shortest up. Those are the ones along which the pointer
 * goes to and fro. */
BF_API bf_box bf_plan_slide(const bf_travels *travels, const bf_box *needed) {
    size_t most = travels->loan < LARGEST_SLIDING_WINDOW ? travels->loan : LARGEST_SLIDING_WINDOW;
    if (most < SMALL_WINDOW) most = SMALL_WINDOW;
    const bf_box *range = &travels->range;
    bool is_covered[BF_MAX_AXES];
    for (int axis = 0; axis < bf_axis_count; axis++) is_covered[axis] = true;
    for (int64_t most_room = 128;;) {
        const bf_box box = covering(range, needed, is_covered, most_room);
        if (bf_box_bytes(&box) <= most || most_room == 0) return box;
        int longest = -1;
        for (int axis = 0; axis < bf_axis_count; axis++) {
            const bool would_shrink = is_covered[axis] && extent_of(range, axis) > extent_of(needed, axis) + 2 * (most_room > 1);
            if (would_shrink && (longest < 0 || extent_of(range, axis) > extent_of(range, longest))) longest = axis;
        }
        if (longest >= 0) is_covered[longest] = false;
        else most_room /= 2;
    }
}

BF_API void bf_repay(bf_travels *travels, uint64_t earlier) {
    const uint64_t work = (bf_work += BF_LOOKUP_WORK) - earlier;
    travels->debt -= work < travels->debt ? work : travels->debt;
}
