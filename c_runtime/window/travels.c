#include "travels.h"

#include "../support/pool.h"
#include "tiles.h"

enum {
    /* A window may always have this size, */
    SMALL_WINDOW = BF_THRESHOLD(1 << 12, 1, 64),
    /* and this many times its nonzero elements. */
    SPARSEST_WINDOW = BF_THRESHOLD(32, 1, 3),
    /* From this size on it may instead be judged by the pages that it uses. */
    LARGE_WINDOW = BF_THRESHOLD(1 << 20, 1, 200),
    PAGE = BF_THRESHOLD(4096, 8, 16),
    /* Windows that have bought their ground share this, plus what the elements in tiles would allow a window. */
    FREE_GROUND = BF_THRESHOLD(8 << 20, 1, 1000),
    /* The rent that buys one byte of ground. */
    PRICE = BF_THRESHOLD(16, 1, 2),
    /* A refusal is paid for this many times over. */
    PATIENCE = BF_THRESHOLD(4, 1, 2),
    /* A sliding window has about this size, or up to the larger one if 256 of its records would not fit in that. */
    SLIDING_WINDOW = 4 * SMALL_WINDOW,
    LARGEST_SLIDING_WINDOW = 16 * SMALL_WINDOW,
    /* An axis of this length is mostly a record's, along which the pointer goes to and fro. */
    SHORT_AXIS = BF_THRESHOLD(64, 1, 8)
};

BF_STATE uint64_t all_bytes_bought;

typedef struct {
    size_t elements, bytes_in_use;
} contents;

/* Estimates the nonzero elements, and the bytes of the pieces that hold them. It looks at no more than `most` pieces,
 * evenly scattered by the golden ratio. */
static contents sample(const unsigned char *sites, size_t size, size_t piece, size_t most) {
    const size_t pieces = (size + piece - 1) / piece, seen = pieces < most ? pieces : most;
    uint64_t elements = 0, used = 0;
    for (size_t i = 0; i < seen; i++) {
        const uint64_t fraction = (uint16_t)(i * 40503u), earlier = elements;
        const size_t start = piece * (pieces == seen ? i : (size_t)((fraction * pieces >> 16) + i % 61) % pieces);
        const size_t end = size - start < piece ? size : start + piece;
        for (size_t next = start; (next = bf_skip_zeros(sites, next, end)) < end; next = (next | (bf_element_bytes - 1)) + 1)
            elements++;
        if (elements > earlier) used += piece;
    }
    bf_work += seen * piece;
    return (contents){(size_t)(elements * pieces / seen), (size_t)(used * pieces / seen)};
}

/* Pages that are never written take no memory, so a ball or a simplex costs far less than its box. The pages in use must
 * be well filled, with an element standing for up to 16 bytes of its site, and be a fair share of all. Returns
 * the size to which that lets the window grow. */
static uint64_t allowance_by_pages(const unsigned char *sites, size_t old_size) {
    if (old_size < LARGE_WINDOW) return 0;
    const contents pages = sample(sites, old_size, PAGE, 1024);
    const uint64_t filled_bytes = (uint64_t)pages.elements * (bf_site_bytes < 16 ? bf_site_bytes : 16);
    return pages.bytes_in_use / SPARSEST_WINDOW <= filled_bytes ? (uint64_t)pages.bytes_in_use * 2 * SPARSEST_WINDOW : 0;
}

/* A side doubles its distance from the origin, so that a plane does not double for the sake of its border. */
static int64_t growth_of_side(int64_t distance, int64_t extent) {
    if (distance < -extent / 8 || distance > extent) return extent;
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

/* A ball or a simplex passes its sides in turn, and each growth reads the whole box. So the sides that are nearly as far
 * from the origin as one that grows go out with it. */
static bf_box rounded(const bf_box *old, bf_box box) {
    int64_t reach = 0;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (box.low[axis] < old->low[axis] && -box.low[axis] > reach) reach = -box.low[axis];
        if (box.high[axis] > old->high[axis] && box.high[axis] > reach) reach = box.high[axis];
    }
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (-box.low[axis] > reach / 2 && -box.low[axis] < reach) box.low[axis] = -reach;
        if (box.high[axis] > reach / 2 && box.high[axis] < reach) box.high[axis] = reach;
    }
    return box;
}

/* If tiles would be much smaller than the window, it must leave room for its elements to go there. */
static bool is_within_limit(size_t old_size, size_t size, size_t elements) {
    const bool is_sparse = (uint64_t)elements * (bf_element_bytes + 2) < old_size / 4;
    return size != SIZE_MAX && size - old_size + (is_sparse ? size / 2 : size / 16) <= bf_memory_left;
}

/* A side that is passed goes on by a quarter of the extent, so that a steady advance passes it ever more seldom. */
static void widen(bf_box *ground, const bf_box *needed) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int64_t more = (ground->high[axis] - ground->low[axis]) / 4;
        if (more > INT32_MAX) continue;
        if (needed->low[axis] < ground->low[axis]) ground->low[axis] -= more;
        if (needed->high[axis] > ground->high[axis]) ground->high[axis] += more;
    }
    bf_box_merge(ground, needed);
}

/* The most ground that a window may buy. */
static uint64_t funds_for(const bf_travels *travels, size_t elements) {
    const uint64_t all = FREE_GROUND + (uint64_t)SPARSEST_WINDOW * bf_element_bytes * (bf_tiled_elements + elements);
    const uint64_t taken = all_bytes_bought - travels->bytes_bought, left = all > taken ? all - taken : 0;
    return left < bf_memory_left / 4 ? left : bf_memory_left / 4;
}

static void note_purchase(bf_travels *travels, size_t size) {
    all_bytes_bought -= travels->bytes_bought;
    all_bytes_bought += travels->bytes_bought = size;
}

/* The next term is twice as long, for as long as that could buy more, and pays for giving up the window. It has fresh
 * ground, because the pointer may have settled in a smaller place. */
static void start_term(bf_travels *travels, const bf_box *needed, size_t size, size_t elements) {
    const uint64_t longest = PRICE * funds_for(travels, elements);
    travels->term = 2 * travels->term < longest ? 2 * travels->term : longest;
    travels->term += PATIENCE * (size + (uint64_t)elements * BF_LOOKUP_WORK);
    travels->rent = 0;
    travels->ground = *needed;
    note_purchase(travels, 0);
}

BF_API bf_growth bf_plan_growth(bf_travels **account, const unsigned char *sites, const bf_box *old, const bf_box *needed,
                                bf_box *grown) {
    bf_travels *travels = *account;
    if (travels) widen(&travels->ground, needed);
    if (travels && travels->rent < travels->term) return BF_STAY_SMALL;
    *grown = enlarged(*old, needed, 0);
    size_t size = bf_box_bytes(grown);
    if (size <= SMALL_WINDOW) return BF_GROW;

    const size_t old_size = bf_box_bytes(old), elements = sample(sites, old_size, 64, 256).elements;
    for (int halvings = 1; halvings <= 3 && !is_within_limit(old_size, size, elements); halvings++) {
        *grown = enlarged(*old, needed, halvings);
        size = bf_box_bytes(grown);
    }
    if (is_within_limit(old_size, size, elements)) {
        if (size / SPARSEST_WINDOW / bf_element_bytes <= elements) return BF_GROW_DENSE;
        const uint64_t allowed = allowance_by_pages(sites, old_size);
        const bf_box rounder = rounded(old, *grown);
        const size_t rounder_size = bf_box_bytes(&rounder);
        if (rounder_size <= allowed && is_within_limit(old_size, rounder_size, elements)) *grown = rounder;
        if (size <= allowed) return BF_GROW;
    }

    if (travels) {
        *grown = travels->ground;
        bf_box_merge(grown, old);
        size = bf_box_bytes(grown);
        if (size <= travels->rent / PRICE && size <= funds_for(travels, elements)) {
            note_purchase(travels, size);
            return BF_GROW;
        }
    } else {
        travels = *account = bf_allocate(sizeof *travels);
    }
    start_term(travels, needed, old_size, elements);
    return BF_STAY_SMALL;
}

/* Adds room on each side, within the ground. The sides fall on multiples of twice the room, as those of tiles do. */
static bf_box with_room(const bf_box *ground, const bf_box *core, int64_t room) {
    bf_box box = *ground;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const int64_t low = (core->low[axis] - room) & -(2 * room), high = (core->high[axis] + 3 * room - 1) & -(2 * room);
        if (low > box.low[axis]) box.low[axis] = low;
        if (high < box.high[axis]) box.high[axis] = high;
    }
    return box;
}

/* Adds the whole of each short axis, for as long as that is small. */
static bf_box with_short_axes(const bf_box *ground, bf_box box) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        bf_box wider = box;
        wider.low[axis] = ground->low[axis];
        wider.high[axis] = ground->high[axis];
        if (wider.high[axis] - wider.low[axis] <= SHORT_AXIS && bf_box_bytes(&wider) <= SMALL_WINDOW) box = wider;
    }
    return box;
}

BF_API bf_box bf_plan_slide(const bf_travels *travels, const bf_box *needed) {
    const bf_box core = with_short_axes(&travels->ground, *needed);
    const size_t most = bf_box_bytes(&core) > SLIDING_WINDOW / 256 ? LARGEST_SLIDING_WINDOW : SLIDING_WINDOW;
    /* More room would cost a lookup for each of many tiles. */
    const int64_t most_room = bf_tile_side() > 8 ? bf_tile_side() : 8;
    bf_box box = core;
    for (int64_t room = 1; room <= most_room; room *= 2) {
        const bf_box wider = with_room(&travels->ground, &core, room);
        if (bf_box_bytes(&wider) > most) break;
        box = wider;
    }
    return box;
}

BF_API void bf_pay_rent(bf_travels *travels, uint64_t earlier) {
    travels->rent += (bf_work += BF_LOOKUP_WORK) - earlier;
}
