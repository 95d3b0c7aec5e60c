/* Decides whether a window grows, and where it goes if it does not.
 *
 * A window may grow while it stays well filled. Otherwise it slides, and the choice between sliding on and covering all
 * the ground is the ski-rental problem: the work of sliding is *rent*, and the ground is bought once the rent comes to a
 * few times its price. Rent and ground are reckoned over *terms* that double in length. So a window costs at most a
 * fraction more than always sliding would. */
#ifndef BF_TRAVELS_H
#define BF_TRAVELS_H

#include "box.h"

/* The account of a window that has had to slide. */
typedef struct {
    /* This holds each place that the window has been asked for in this term. */
    bf_box ground;
    /* The window may ask to grow again when its rent in this term comes to `term`. */
    uint64_t rent, term;
    size_t bytes_bought;
} bf_travels;

typedef enum { BF_STAY_SMALL, BF_GROW, BF_GROW_DENSE } bf_growth;

/* Says whether the window may grow to hold `needed`, and to what box. The account is made at the first refusal. */
BF_API bf_growth bf_plan_growth(bf_travels **account, const unsigned char *sites, const bf_box *old, const bf_box *needed,
                                bf_box *grown);

/* The box that a window slides to. It holds `needed`. */
BF_API bf_box bf_plan_slide(const bf_travels *travels, const bf_box *needed);

/* Adds the work that has been done since bf_work was `earlier`, and that of a call, to the rent. */
BF_API void bf_pay_rent(bf_travels *travels, uint64_t earlier);

#endif
