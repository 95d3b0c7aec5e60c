#include "points.h"
#include "../support/pool.h"
#include "../support/table.h"

enum { BRANCHES = 4 };

/* Holds coordinate number 0. Number n is in branch (n - 1) % 4, as its number (n - 1) / 4, so the
 * recursion below is at most 32 deep. Axes are numbered 0, 1, -1, 2, -2 and so on. */
struct bf_point {
    bf_entry entry;
    int64_t coordinate;
    bf_point *branches[BRANCHES];
    size_t users;
};

static bf_table all_points;

static bool same_point(const bf_point *a, const bf_point *b) {
    bool is_same = a->coordinate == b->coordinate;
    for (int i = 0; i < BRANCHES; i++) is_same &= a->branches[i] == b->branches[i];
    return is_same;
}

/* The one object with these contents. A new one has no users yet. */
static bf_point *intern_point(const bf_point *contents) {
    static const bf_point origin;
    if (same_point(contents, &origin)) return NULL;
    uint64_t hash = (uint64_t)contents->coordinate;
    for (int i = 0; i < BRANCHES; i++) hash = hash * 0x100000001B3u + (uintptr_t)contents->branches[i];
    for (bf_entry *entry = bf_table_chain(&all_points, hash); entry; entry = entry->next)
        if (entry->hash == hash && same_point((bf_point *)entry, contents)) return (bf_point *)entry;

    bf_point *point = bf_allocate(sizeof *point);
    point->coordinate = contents->coordinate;
    for (int i = 0; i < BRANCHES; i++)
        if ((point->branches[i] = contents->branches[i])) point->branches[i]->users++;
    bf_table_insert(&all_points, &point->entry, hash);
    return point;
}

static bf_point *add_to_coordinate(const bf_point *point, uint64_t number, int64_t distance) {
    bf_point contents = point ? *point : (bf_point){.coordinate = 0};
    if (number == 0) {
        contents.coordinate += distance;
    } else {
        bf_point **branch = &contents.branches[(number - 1) % BRANCHES];
        *branch = add_to_coordinate(*branch, (number - 1) / BRANCHES, distance);
    }
    return intern_point(&contents);
}

BF_API bf_point *bf_point_moved(bf_point *point, int64_t axis, int64_t distance) {
    uint64_t number = axis > 0 ? 2 * (uint64_t)axis - 1 : 2 * (0 - (uint64_t)axis);
    bf_point *moved = add_to_coordinate(point, number, distance);
    if (moved) moved->users++;
    return moved;
}

BF_API void bf_point_release(bf_point *point) {
    if (!point || --point->users > 0) return;
    for (int i = 0; i < BRANCHES; i++) bf_point_release(point->branches[i]);
    bf_table_remove(&all_points, &point->entry);
    bf_release(point, sizeof *point);
}

/* The point's own number n stands for `first + n * spacing`. */
static void visit_coordinates(const bf_point *point, uint64_t first, uint64_t spacing,
                              bf_coordinate_visitor *visit, void *context) {
    if (!point) return;
    int64_t axis = first % 2 ? (int64_t)(first / 2) + 1 : -(int64_t)(first / 2);
    if (point->coordinate != 0) visit(context, axis, point->coordinate);
    for (uint64_t i = 0; i < BRANCHES; i++)
        visit_coordinates(point->branches[i], first + (i + 1) * spacing, spacing * BRANCHES, visit, context);
}

BF_API void bf_point_each(const bf_point *point, bf_coordinate_visitor *visit, void *context) {
    visit_coordinates(point, 0, 1, visit, context);
}
