/* Chooses where a window goes when it may not grow. It learns from the ways in which the pointer leaves it. */
#ifndef BF_TRAVELS_H
#define BF_TRAVELS_H

#include "box.h"

enum {
    /* A window may always have this size, */
    BF_SMALL_WINDOW = BF_THRESHOLD(1 << 12, 1, 64),
    /* and this many times its nonzero elements. */
    BF_SPARSEST_WINDOW = BF_THRESHOLD(32, 1, 3)
};

typedef struct bf_travels bf_travels;

BF_API bf_travels *bf_travels_new(const bf_box *window);

/* The box to follow `old`. It holds `needed`. */
BF_API bf_box bf_next_stop(bf_travels *travels, const bf_box *old, const bf_box *needed);

/* Says how many elements went on to that box. */
BF_API void bf_note_elements(bf_travels *travels, size_t count);

/* Counting a window's elements takes time. Says whether to do so at this miss, */
BF_API bool bf_may_have_filled(bf_travels *travels);

/* or at this store outside a window of `size` bytes. */
BF_API bool bf_far_stores_have_paid(bf_travels *travels, size_t size);

/* Whether a window whose far stores have paid may grow to `box`, however empty that is. */
BF_API bool bf_may_stretch(bf_travels *travels, const bf_box *box);

#endif
