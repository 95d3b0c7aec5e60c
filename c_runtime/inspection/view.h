/* The one way of looking at any storage. A program that inspects itself says which it has when it starts. */
#ifndef BF_VIEW_H
#define BF_VIEW_H

#include "coordinates.h"
#include "../streams/number.h"

/* Tapes are only compared. A cell may be listed in parts: once with its value, and once with its tape. */
typedef struct {
    const void *tape, *inner;
    uint64_t value;
    bf_coordinates at;
} bf_listed_cell;

typedef struct {
    /* Counts a cell, and says whether its details are wanted. */
    bool (*wants_more)(void);
    void (*take)(bf_listed_cell cell);
} bf_cell_collector;

typedef struct {
    /* Adds the coordinates of the program's pointer, and returns its tape. `pointer` is null if not known. */
    const void *(*find_pointer)(const void *pointer, bf_coordinates *at);
    /* Lists every cell that is not zero or holds a tape, and returns the topmost tape. It first brings each
     * ancestor's value up to date, in one way only, so the program cannot go on afterwards. */
    const void *(*list_cells)(const bf_cell_collector *collector);
} bf_view;

BF_EXTERN const bf_view *bf_current_view;
/* 0 unless axis 0 is a circle. */
BF_EXTERN int64_t bf_view_circumference;

/* Has cells be shown as signed numbers. */
BF_API void bf_view_signed(void);
BF_API const char *bf_cell_text(char text[BF_DECIMAL_BYTES], uint64_t value);

/* Says where the source has its pointer, until `bf_look_away`: a step, as in space.h, from the program's. */
BF_API void bf_look_at(void *pointer, const void *step);
BF_API void bf_look_away(void);

/* The source's pointer. Its value is left 0. */
BF_API bf_listed_cell bf_pointer_cell(void);

/* Generated code describes its sites in 32-bit words: the number of axes, and each of them; the lanes in a
 * site; then a step to each lane. If there are more lanes than fit, a last axis counts groups of them.
 *
 * This adds the coordinates of a lane of the site at `point`. */
BF_API void bf_add_site(bf_coordinates *at, const int32_t *layout, int point_count, const int64_t *point, size_t lane);

#endif
