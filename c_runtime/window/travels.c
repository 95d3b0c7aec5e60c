#include "travels.h"
#include "../support/pool.h"
#include "tiles.h"

enum {
    /* Once sliding has cost this many times the size of the visited region, the window grows to cover that. */
    SLIDING_PATIENCE = BF_THRESHOLD(4, 1, 2),
    /* All the windows that travel share this, plus what their elements would allow a window. */
    FREE_REGION_BYTES = BF_THRESHOLD(8 << 20, 1, 1000),
    /* A pointer that keeps crossing the same region gets up to this much of it, with this much more patience. Only
     * the pages that it writes to become real. */
    MOST_REGION_BYTES = BF_THRESHOLD(256 << 20, 1, 4000),
    EMPTY_REGION_PATIENCE = BF_THRESHOLD(4, 1, 2),
    /* Any other stop is at most this large, because the pointer may leave it at once. */
    LARGEST_STOP = BF_THRESHOLD(512 << 10, 1, 1000),
    /* An axis is *short* while the pointer has kept within this many sites on it. A stop holds all of them. */
    SHORT_AXIS = BF_THRESHOLD(64, 1, 8),
    /* A call costs about as much as sliding this many bytes. */
    CALL_COST = BF_THRESHOLD(256, 1, 4),
    SLIDES_PER_COUNT = BF_THRESHOLD(8, 1, 2)
};

struct bf_travels {
    /* These hold the places where the pointer has been seen: ever, and lately. */
    bf_box range, visited;
    uint64_t bytes_slid;
    /* The size of the last stop, and the elements that went on to it. */
    size_t borrowed, elements;
    /* How often the pointer has lately left the window on each axis. */
    uint8_t exits[BF_MAX_AXES];
    int slides_until_count;
};

static uint64_t borrowed_by_all;

BF_API bf_travels *bf_travels_new(const bf_box *window) {
    bf_travels *travels = bf_allocate(sizeof *travels);
    travels->range = travels->visited = *window;
    return travels;
}

static size_t share_of(const bf_travels *travels, uint64_t all) {
    all += (uint64_t)BF_SPARSEST_WINDOW * bf_element_bytes * (bf_tiled_elements + travels->elements);
    const uint64_t taken = borrowed_by_all - travels->borrowed, left = all > taken ? all - taken : 0;
    return left < bf_memory_left / 4 ? (size_t)left : bf_memory_left / 4;
}

static size_t largest_stop(const bf_travels *travels) {
    const size_t share = share_of(travels, FREE_REGION_BYTES);
    const size_t size = share < LARGEST_STOP ? share : LARGEST_STOP;
    return size > BF_SMALL_WINDOW ? size : BF_SMALL_WINDOW;
}

static void borrow(bf_travels *travels, const bf_box *box) {
    borrowed_by_all -= travels->borrowed;
    borrowed_by_all += travels->borrowed = bf_box_bytes(box);
}

static bool is_short(const bf_travels *travels, int axis) {
    return travels->range.high[axis] - travels->range.low[axis] <= SHORT_AXIS;
}

static void count_exits(bf_travels *travels, const bf_box *old, const bf_box *needed) {
    for (int axis = 0; axis < bf_axis_count; axis++) {
        const bool has_left = needed->low[axis] < old->low[axis] || needed->high[axis] > old->high[axis];
        if (!has_left || ++travels->exits[axis] < UINT8_MAX) continue;
        for (int other = 0; other < bf_axis_count; other++) travels->exits[other] /= 2;
    }
}

/* Sliding costs by volume and gains by length, so the more axes are long, the less room each gets. */
static bf_box with_room(const bf_travels *travels, const bf_box *needed) {
    int long_axes = 0;
    for (int axis = 0; axis < bf_axis_count; axis++) long_axes += !is_short(travels, axis);
    const int room = long_axes == 1 ? BF_THRESHOLD(128, 1, 4) : long_axes == 2 ? BF_THRESHOLD(8, 1, 2) : 2;
    bf_box box = travels->range;
    for (int axis = 0; axis < bf_axis_count; axis++) {
        if (is_short(travels, axis)) continue;
        box.low[axis] = needed->low[axis] - room;
        box.high[axis] = needed->high[axis] + room;
    }
    return box;
}

/* Halves the spare room on one axis at a time, until the box fits or has none. Sparing the axes with many exits
 * leaves a sweep whole rows and planes. */
static void trim(bf_box *box, const bf_box *needed, const bf_travels *travels) {
    while (bf_box_bytes(box) > largest_stop(travels)) {
        int widest = 0;
        int64_t most_spare = 0;
        for (int axis = 0; axis < bf_axis_count; axis++) {
            const int64_t sites = needed->low[axis] - box->low[axis] + box->high[axis] - needed->high[axis];
            const int64_t spare = sites * (UINT8_MAX + 1) / (travels->exits[axis] + 1) * (is_short(travels, axis) ? 1 : 8);
            if (spare > most_spare) most_spare = spare, widest = axis;
        }
        if (most_spare == 0) return;
        box->low[widest] = needed->low[widest] - (needed->low[widest] - box->low[widest]) / 2;
        box->high[widest] = needed->high[widest] + (box->high[widest] - needed->high[widest]) / 2;
    }
}

/* Adds a slide to the account, and says whether covering the visited region would have been cheaper. */
static bool has_paid_for_region(bf_travels *travels, const bf_box *old, const bf_box *needed) {
    const size_t known = bf_box_bytes(&travels->visited);
    bf_box_merge(&travels->visited, needed);
    const size_t size = bf_box_bytes(&travels->visited);
    travels->bytes_slid += bf_box_bytes(old) + CALL_COST;
    if (size <= share_of(travels, FREE_REGION_BYTES)) return travels->bytes_slid / SLIDING_PATIENCE >= size;
    const bool is_too_large = size > share_of(travels, MOST_REGION_BYTES);
    if (is_too_large) travels->visited = *needed;
    if (is_too_large || size != known) travels->bytes_slid = 0;
    return travels->bytes_slid / SLIDING_PATIENCE / EMPTY_REGION_PATIENCE >= size;
}

BF_API bf_box bf_next_stop(bf_travels *travels, const bf_box *old, const bf_box *needed) {
    count_exits(travels, old, needed);
    bf_box_merge(&travels->range, needed);
    bf_box stop = with_room(travels, needed);
    if (has_paid_for_region(travels, old, needed)) {
        stop = travels->visited;
        travels->bytes_slid = 0;
        travels->slides_until_count = 0;
    } else {
        trim(&stop, needed, travels);
        if (travels->slides_until_count-- == 0) travels->slides_until_count = SLIDES_PER_COUNT - 1;
    }
    if (bf_box_bytes(&stop) != SIZE_MAX) borrow(travels, &stop);
    return stop;
}

BF_API void bf_note_elements(bf_travels *travels, size_t count) {
    travels->elements = count;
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
    if (bf_box_bytes(box) > largest_stop(travels)) return false;
    bf_box_merge(&travels->range, box);
    bf_box_merge(&travels->visited, box);
    borrow(travels, box);
    return true;
}
