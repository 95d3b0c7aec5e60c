/* The storage that can hold any program: tapes within cells, on axes chosen at run time.
 *
 * Each site touched is a record in a hash table, filed under its point.
 *
 * The program's pointers are the addresses of cells. Moving, entering and leaving may sweep away blank
 * sites, after which only the pointer returned is valid. Counts are kept as in window/tapes.h, and the
 * selected axis in its register. */
#ifndef BF_SPACE_H
#define BF_SPACE_H

#include "points.h"

typedef struct {
    bf_point point;
    /* The tape within its first cell. */
    struct bf_tape *inner;
    _Alignas(8) unsigned char cells[];
} bf_site;

typedef struct bf_tape {
    /* The site that it is within; null for the topmost tape reached. */
    bf_site *owner;
    bf_site *pointer;
    /* The registers `axis` and `filled`, while the program is in another tape. */
    int64_t axis, filled;
    /* Only a sweep counts these. */
    size_t sites_in_use;
    struct bf_tape *older;
} bf_tape;

BF_EXTERN bf_tape *bf_current_tape;
/* The bytes of a site's cells. */
BF_EXTERN size_t bf_lane_bytes;

BF_API void *bf_space_open(int64_t lane_bytes);

/* The site a step from the pointer. `step` has pairs of 32-bit words: a distance, and its axis counted from the
 * selected one. A distance of 0 ends the list. It must never change, since steps are known by their addresses. */
BF_API void *bf_space_near(void *pointer, const void *step);
/* The same, and the pointer goes there. */
BF_API void *bf_space_move(void *pointer, const void *step);
/* The site of the current tape that has these coordinates. */
BF_API bf_site *bf_space_at(int axis_count, const int64_t *axes, const int64_t *coordinates);

BF_API void *bf_space_enter(void);
BF_API void *bf_space_leave(void);

BF_API void bf_each_site(void (*visit)(bf_site *site));

#endif
