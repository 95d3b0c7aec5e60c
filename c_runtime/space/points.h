/* Exact coordinates on any number of axes.
 *
 * A point is a trie of its coordinates, indexed by the digits of the axis, and equal tries are one
 * object. So points compare by address, neighbours share all but one path, and a step costs the
 * logarithm of its axis's number, however many axes are in use. Null is the origin. */
#ifndef BF_POINTS_H
#define BF_POINTS_H

#include "../support/portable.h"

typedef struct bf_point bf_point;

/* Returns a point that the caller must release. */
BF_API bf_point *bf_point_moved(bf_point *point, int64_t axis, int64_t distance);
BF_API void bf_point_release(bf_point *point);

/* Visits the nonzero coordinates, in no useful order. */
typedef void bf_coordinate_visitor(void *context, int64_t axis, int64_t coordinate);
BF_API void bf_point_each(const bf_point *point, bf_coordinate_visitor *visit, void *context);

#endif
