#include "faults.h"
#include "ending.h"
#include "output.h"

#include <stdio.h>

BF_API _Noreturn void bf_fail_at(const void *file, int64_t line, int64_t column, const void *message) {
    char place[48];
    snprintf(place, sizeof place, ":%ld:%ld: ", (long)line, (long)column);
    bf_report(file);
    bf_report(place);
    bf_fail(message);
}

static const char *edge_crossed(int64_t x, int64_t y, int64_t side) {
    return x < 0 ? "west" : x >= side ? "east" : y < 0 ? "south" : y >= side ? "north" : NULL;
}

static const int32_t *first_fall(const int32_t *step, int64_t x, int64_t y, int64_t side) {
    while (!edge_crossed(x + step[0], y + step[1], side)) step += 4;
    return step;
}

BF_API _Noreturn void bf_fall_off_grid(const void *file, const void *steps, int64_t x, int64_t y, int64_t side) {
    const int32_t *step = first_fall(steps, x, y, side);
    const char *edge = edge_crossed(x + step[0], y + step[1], side);
    char message[64];
    snprintf(message, sizeof message, "this step leaves the grid by its %s edge", edge ? edge : "");
    bf_fail_at(file, step[2], step[3], message);
}

BF_API _Noreturn void bf_fall_off_tape(const void *file, const void *steps, int64_t x, int64_t length) {
    const int32_t *step = first_fall(steps, x, 0, length);
    bf_fail_at(file, step[2], step[3],
               x + step[0] < 0 ? "this step leaves the tape before its first cell" : "this step leaves the tape after its last cell");
}
