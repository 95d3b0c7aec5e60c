/* Walks a storage at random, beside a plain table of the same cells: model window|space AXES.
 *
 * The walk mixes dense sweeps, long straight runs and jumps back to earlier places, so that windows
 * grow, slide and cover what they have visited, and space is swept many times. */
#include "runtime.c"

#include <assert.h>

enum { MOST_AXES = 6, STEPS = 400000, SLOTS = 1 << 20, PLACES = 16, FARTHEST = 300 };

static int axes;
static bool is_window;
static int64_t position[MOST_AXES];
static uint16_t *pointer;

static uint32_t below(uint32_t bound) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % bound;
}

static uint16_t *expected_cell(void) {
    static struct {
        int64_t position[MOST_AXES];
        uint16_t value;
        bool is_used;
    } slots[SLOTS];
    uint64_t slot = 0;
    for (int axis = 0; axis < axes; axis++) slot = slot * 1000003 + (uint64_t)position[axis] * 7919;
    for (slot %= SLOTS; slots[slot].is_used; slot = (slot + 1) % SLOTS)
        if (memcmp(slots[slot].position, position, sizeof position) == 0) break;
    memcpy(slots[slot].position, position, sizeof position);
    slots[slot].is_used = true;
    return &slots[slot].value;
}

/* These two do what generated code does. */
static void move_in_window(int axis, int32_t distance) {
    static const int32_t margins[2 * BF_MAX_AXES] = {-1, 2, -1, 0, 0, 1, 0, 0};
    int64_t at = bf_registers.at[axis] += distance;
    if (at + margins[2 * axis] < 0 || at + margins[2 * axis + 1] >= bf_registers.extent[axis])
        pointer = bf_window_reach(margins);
    else
        pointer += distance * bf_registers.stride[axis];
}

static void move_in_space(int axis, int32_t distance) {
    static int32_t steps[2 * FARTHEST + 1][3];
    int32_t *step = steps[FARTHEST + distance];
    step[0] = distance;
    bf_registers.axis = (int64_t[MOST_AXES]){0, 1, -1, 77, 123456789, -5000000000}[axis];
    pointer = bf_space_move(pointer, step);
}

static void move(int axis, int64_t distance) {
    while (distance != 0) {
        int32_t part = (int32_t)(distance > FARTHEST ? FARTHEST : distance < -FARTHEST ? -FARTHEST : distance);
        (is_window ? move_in_window : move_in_space)(axis, part);
        position[axis] += part;
        distance -= part;
    }
}

int main(int count, char **arguments) {
    assert(count == 3);
    is_window = strcmp(arguments[1], "window") == 0;
    axes = atoi(arguments[2]);
    bf_open_memory(sizeof *pointer, 64 << 20);
    pointer = is_window ? bf_window_open(axes, 3 * sizeof *pointer, sizeof *pointer, sizeof *pointer) : bf_space_open(sizeof *pointer);

    int64_t places[PLACES][MOST_AXES] = {{0}};
    long nonzero_seen = 0;
    for (long step = 0; step < STEPS;) {
        const uint32_t style = below(3), writes_in_16 = below(3) * 8, place = below(PLACES);
        const int direction = below(2) ? 1 : -1;
        for (uint32_t left = below(3000); left > 0; left--, step++) {
            int axis = (int)below((uint32_t)axes);
            move(axis, style == 0 ? direction * (1 + (int)below(3)) : below(2) ? 1 : -1);
            uint16_t *expected = expected_cell();
            assert(*pointer == *expected);
            nonzero_seen += *expected != 0;
            if (below(16) < writes_in_16) *pointer = *expected = (uint16_t)(below(4) << 8 * below(2));
        }
        if (below(4) == 0) memcpy(places[place], position, sizeof position);
        for (int axis = 0; axis < axes; axis++) move(axis, places[place][axis] - position[axis]);
    }
    assert(nonzero_seen > 1000);
    puts("ok");
    return 0;
}
