#include "faults.h"
#include "../support/state.h"
#include "ending.h"

#include <stdio.h>

BF_API _Noreturn void bf_fail_at(const void *file, int64_t line, int64_t column, const void *message) {
#ifdef BF_LIBRARY
    bf_note_place(file, line, column);
#else
    char place[48];
    snprintf(place, sizeof place, ":%ld:%ld: ", (long)line, (long)column);
    bf_report(file);
    bf_report(place);
#endif
    bf_fail(BF_FAULT, message, NULL);
}

typedef struct {
    const void *file;
    const int32_t *places;
    int64_t side;
    bool is_grid;
} wall_facts;
BF_STATE wall_facts walls;

BF_API void bf_open_walls(const void *file, const void *places, int64_t side, int64_t is_grid) {
    walls.file = file;
    walls.places = places;
    walls.side = side;
    walls.is_grid = is_grid != 0;
}

static _Noreturn void fail_at_step(int64_t number, int edge) {
    static const char *const on_grid[] = {
        "this step leaves the grid by its west edge", "this step leaves the grid by its east edge",
        "this step leaves the grid by its south edge", "this step leaves the grid by its north edge"};
    static const char *const on_tape[] = {"this step leaves the tape before its first cell",
                                          "this step leaves the tape after its last cell"};
    const int32_t *place = walls.places;
    while (place[3] <= number) place += 3;
    bf_fail_at(walls.file, place[1], place[2] + number - place[0], walls.is_grid ? on_grid[edge] : on_tape[edge % 2]);
}

BF_API _Noreturn void bf_fall(const void *steps, int64_t x, int64_t y) {
    const int64_t distances[] = {x, walls.side - 1 - x, y, walls.side - 1 - y};
    for (const int32_t *run = steps;; run += 4) {
        const int64_t survivors = distances[run[0] % 4] - run[1] + 1;
        if (survivors < run[3])
            fail_at_step(bf_registers.numbering + run[2] + (survivors > 0 ? survivors : 0), run[0] / 4);
    }
}
