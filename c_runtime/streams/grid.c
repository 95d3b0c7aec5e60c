#include "grid.h"
#include "ending.h"
#include "output.h"

#include <stdio.h>

static const char *edge_crossed(int64_t x, int64_t y, int64_t side) {
    return x < 0 ? "west" : x >= side ? "east" : y < 0 ? "south" : y >= side ? "north" : NULL;
}

BF_API _Noreturn void bf_fall_off_grid(const void *file, const void *steps, int64_t x, int64_t y, int64_t side) {
    for (const int32_t *step = steps;; step += 4) {
        const char *edge = edge_crossed(x + step[0], y + step[1], side);
        if (!edge) continue;
        char text[64];
        snprintf(text, sizeof text, ":%ld:%ld: ", (long)step[2], (long)step[3]);
        bf_report(file);
        bf_report(text);
        snprintf(text, sizeof text, "this step leaves the grid by its %s edge", edge);
        bf_fail(text);
    }
}
