/* Points as people read them. This memory is for reports, and does not count against --max-memory. */
#ifndef BF_COORDINATES_H
#define BF_COORDINATES_H

#include "../support/portable.h"

/* The nonzero coordinates, by ascending axis. Free `parts` when done. */
typedef struct {
    struct bf_coordinate {
        int64_t axis, value;
    } *parts;
    size_t count;
} bf_coordinates;

typedef void bf_writer(const char *text);

/* Adds to one coordinate. `bf_tidy` must follow the last of these. */
BF_API void bf_add_coordinate(bf_coordinates *list, int64_t axis, int64_t value);
BF_API void bf_tidy(bf_coordinates *list);

BF_API int64_t bf_coordinate_on(const bf_coordinates *coordinates, int64_t axis);
BF_API int bf_compare_coordinates(const bf_coordinates *a, const bf_coordinates *b);

/* Writes a point such as (0,3,0,2), or (-1:4,0,2) with a coordinate on axis -1. */
BF_API void bf_write_point(bf_writer *write_text, const bf_coordinates *list);

/* Padded on the left to `width`, which is at most 24. */
BF_API void bf_write_number(bf_writer *write_text, int64_t number, int width);

/* Collects text for standard error, and sends it at each newline. */
BF_API void bf_report_by_lines(const char *text);

#endif
