/* Decides whether a window grows, and where it goes if it does not.
 *
 * A window may double while it stays well filled. Once it is refused, it slides, and owes a few times the work that
 * giving up its sites has cost. It may ask again when sliding has done that much work. Each refusal also doubles its
 * *loan*: the size up to which it may cover all the places where the pointer has been, however empty they are.
 *
 * So windows cost at most a fraction more than always sliding would, and a slide costs what a small box holds. They
 * take at most a few dozen times the bytes of their nonzero cells, and a few mebibytes among them. */
#ifndef BF_TRAVELS_H
#define BF_TRAVELS_H

#include "box.h"

/* The account of a window that has been refused. */
typedef struct {
    uint64_t debt;
    size_t loan;
    /* This holds each place that the window has lately been asked for. */
    bf_box range;
} bf_travels;

typedef enum { BF_STAY_SMALL, BF_GROW, BF_GROW_DENSE } bf_growth;

/* Says whether the window may grow to hold `needed`, and to what box. `travels` is made at the first refusal. */
BF_API bf_growth bf_plan_growth(bf_travels **travels, const unsigned char *sites, const bf_box *old, const bf_box *needed,
                                bf_box *grown);

/* The box that a window slides to. It holds `needed`. */
BF_API bf_box bf_plan_slide(const bf_travels *travels, const bf_box *needed);

/* Takes the work that has been done since bf_work was `earlier`, and that of a call, off the debt. */
BF_API void bf_repay(bf_travels *travels, uint64_t earlier);

#endif
