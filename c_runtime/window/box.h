/* Boxes of sites in a space of a few axes. A site is the cells that share one position on those axes. */
#ifndef BF_BOX_H
#define BF_BOX_H

#include "../support/state.h"

/* A box runs from `low` up to but not including `high`. In memory, axis 0 varies fastest. */
typedef struct {
    int64_t low[BF_MAX_AXES], high[BF_MAX_AXES];
} bf_box;

BF_EXTERN int bf_axis_count;
BF_EXTERN size_t bf_site_bytes;

/* SIZE_MAX if the box is too large to hold. */
BF_API size_t bf_box_bytes(const bf_box *box);

/* Returns the offset of the site at `point`. */
BF_API size_t bf_box_offset(const bf_box *box, const int64_t *point);

/* The point of the site with this number. */
BF_API void bf_box_point(const bf_box *box, size_t site, int64_t *point);

BF_API bool bf_box_holds(const bf_box *box, const int64_t *point);
BF_API void bf_box_merge(bf_box *box, const bf_box *other);

/* Advances `point` by `step` in memory order, on the axes from `first_axis` up; false after the last. */
BF_API bool bf_box_next(const bf_box *box, int64_t *point, int first_axis, int64_t step);

#endif
