/* Counts the work that storage does for random uses of it: work FIRST_SEED SEEDS.
 *
 * Each seed picks a box of one to six axes with random proportions, another shape, a tree, or an edge in the space, and a limit that it fits in.
 * The box is filled, swept and wandered over. It fails if that takes much more work than its steps and its bytes account for. */
#include "runtime.c"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_AXES = 6, SITES = 400000, SWEEPS = 6 };

/* The work allowed for each step, and for each byte that the margins would cover if they went to every site. A slide
 * may cost a few lookups for each step, but filled boxes should not slide for long. */
enum { DENSE_STEP_WORK = BF_LOOKUP_WORK, SPARSE_STEP_WORK = 8 * BF_LOOKUP_WORK, EDGE_STEP_WORK = 8, BYTE_WORK = 32 };
/* A trail is never covered, so it slides all the way. */
enum { SOLID_STEP_WORK = 2 * BF_LOOKUP_WORK, TRAIL_STEP_WORK = 64 * BF_LOOKUP_WORK };

static uint64_t random_state, steps;
static int axes;
static bool is_in_space;
static int32_t margins[2 * BF_MAX_AXES];
static int64_t position[MOST_AXES], sides[MOST_AXES];
static unsigned char *pointer;

static uint32_t below(uint32_t bound) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(random_state >> 33) % bound;
}

/* This does what generated code does. */
static void step(int axis, int32_t distance) {
    steps++;
    position[axis] += distance;
    if (is_in_space) {
        static const int32_t back[] = {-1, 0, 0}, forward[] = {1, 0, 0};
        bf_registers.axis = 7 * axis;
        pointer = bf_space_move(pointer, distance < 0 ? back : forward);
        return;
    }
    const int64_t at = bf_registers.at[axis] += distance;
    if (at + margins[2 * axis] < 0 || at + margins[2 * axis + 1] >= bf_registers.extent[axis])
        pointer = bf_window_reach(margins);
    else
        pointer += distance * bf_registers.stride[axis];
}

/* Goes over every site, in rows along `order[0]`, and marks one in so many. */
static void sweep_box(const int *order, int rank, const int32_t *directions, uint32_t spacing) {
    if (rank == 0) {
        if (below(spacing) == 0) *pointer = 1;
        return;
    }
    const int axis = order[rank - 1];
    for (int64_t i = 0; i < sides[axis]; i++) {
        sweep_box(order, rank - 1, directions, spacing);
        if (i + 1 < sides[axis]) step(axis, directions[axis]);
    }
    while (position[axis] != 0) step(axis, -directions[axis]);
}

static void wander_in_box(const int32_t *directions) {
    for (int i = 0; i < SITES; i++) {
        const int axis = (int)below((uint32_t)axes);
        const int32_t way = below(2) ? 1 : -1;
        const int64_t next = (position[axis] + way) * directions[axis];
        if (next >= 0 && next < sides[axis]) step(axis, way);
    }
}

/* Returns the work allowed. */
static double use_box(void) {
    axes = 1 + (int)below(MOST_AXES);
    is_in_space = below(5) == 0;
    const size_t site_bytes = 1 + below(6);
    const uint32_t spacing = below(3) > 0 ? 1 + below(2) : 1u << below(12);
    double shares[MOST_AXES], all_shares = 0, bytes = (double)site_bytes, marked = 1.0 / spacing;
    for (int axis = 0; axis < axes; axis++) all_shares += shares[axis] = axis > 0 && below(4) == 0 ? 0 : 1 + below(20);
    int order[MOST_AXES];
    int32_t directions[MOST_AXES];
    for (int axis = 0; axis < axes; axis++) {
        sides[axis] = (int64_t)round(pow(SITES, shares[axis] / all_shares));
        directions[axis] = below(3) ? 1 : -1;
        margins[2 * axis] = -(below(4) == 0);
        margins[2 * axis + 1] = below(4) == 0;
        bytes *= (double)(sides[axis] + margins[2 * axis + 1] - margins[2 * axis]);
        marked *= (double)sides[axis];
        const uint32_t place = below((uint32_t)axis + 1);
        order[axis] = order[place < (uint32_t)axis ? place : 0];
        order[place] = axis;
    }
    const double needed = is_in_space ? 400 * marked + (8 << 20) : 6 * bytes + (1 << 20);
    bf_open_memory(1, (int64_t)(needed * (1 << below(8))));
    pointer = is_in_space ? bf_space_open((int64_t)site_bytes) : bf_window_open(axes, (int64_t)site_bytes, 1, 1);
    if (!is_in_space) pointer = bf_window_reach(margins);

    for (int i = 0; i < SWEEPS; i++) sweep_box(order, axes, directions, i == 0 ? spacing : UINT32_MAX);
    wander_in_box(directions);
    printf("%s of", is_in_space ? "space" : "window");
    for (int i = 0; i < axes; i++) printf(" %" PRId64 " on axis %d,", sides[order[i]], order[i]);
    printf(" %zu bytes a site, 1 in %" PRIu32 " marked", site_bytes, spacing);
    const bool is_dense = !is_in_space && marked * 16 >= bytes;
    return (double)steps * (is_dense ? DENSE_STEP_WORK : SPARSE_STEP_WORK) + BYTE_WORK * bytes;
}

/* Marks each site of a ball, or of the simplex in its positive corner. `left` is what the higher axes have left of the
 * radius, or for a ball of its square. */
static void sweep_solid(int axis, int64_t left, bool is_ball) {
    if (axis < 0) {
        *pointer = 1;
        return;
    }
    const int64_t reach = is_ball ? (int64_t)sqrt((double)left) : left;
    while (is_ball && position[axis] > -reach) step(axis, -1);
    for (;; step(axis, 1)) {
        sweep_solid(axis - 1, left - position[axis] * (is_ball ? position[axis] : 1), is_ball);
        if (position[axis] == reach) break;
    }
    while (position[axis] > 0) step(axis, -1);
}

static void run_along(int axis, int64_t distance) {
    for (int64_t i = llabs(distance); i > 0; i--) {
        step(axis, distance < 0 ? -1 : 1);
        *pointer = 1;
    }
}

static void go_round_ring(double radius) {
    for (double angle = 0; steps < 4 * SITES; angle += 1 / radius) {
        run_along(0, llround(radius * sin(angle)) - position[0]);
        run_along(axes - 1, llround(radius * (1 - cos(angle))) - position[axes - 1]);
    }
}

/* Stops after each run to go to and fro, so that sooner or later it does that over each edge of a window or a tile. */
static void go_to_and_fro(uint32_t longest) {
    while (steps < 4 * SITES) {
        const int axis = (int)below((uint32_t)axes);
        const int64_t length = 1 + below(longest);
        for (int other = 0; other < axes; other++) run_along(other, below(40));
        for (int i = 0; i < 100; i++) run_along(axis, i % 2 ? length : -length);
    }
}

/* Returns the work allowed. */
static double use_shape(void) {
    static const char *const names[] = {"simplex", "ball", "ring", "random walk", "trail with steps to and fro"};
    const uint32_t shape = below(5), size = 1u << below(8);
    const size_t site_bytes = (size_t)1 << below(6);
    axes = 2 + (int)below(3);
    bf_open_memory(1, (int64_t)4 << 30);
    bf_window_open(axes, (int64_t)site_bytes, 1, 1);
    pointer = bf_window_reach(margins);
    if (shape < 2) {
        /* These hold about SITES sites. They grow by stages, as most programs' do. */
        static const int64_t radii[2][3] = {{900, 130, 53}, {350, 45, 17}};
        for (int stage = 1; stage <= SWEEPS; stage++) {
            const int64_t radius = radii[shape][axes - 2] * stage / SWEEPS;
            sweep_solid(axes - 1, shape == 1 ? radius * radius : radius, shape == 1);
        }
    }
    if (shape == 2) go_round_ring(100.0 * size);
    while (shape == 3 && steps < 4 * SITES) run_along((int)below((uint32_t)axes), (int64_t)below(2 * size + 1) - size);
    if (shape == 4) go_to_and_fro(size);
    printf("%s on %d axes, %zu bytes a site, size %" PRIu32, names[shape], axes, site_bytes, size);
    return (double)steps * (shape < 2 ? SOLID_STEP_WORK : TRAIL_STEP_WORK);
}

/* Each node is a row of children, as in a trie. Returns the work allowed. */
static double use_tree(void) {
    const uint32_t width = 1u << below(9), depth = 2 + below(20);
    bf_open_memory(8, (int64_t)(256 << 20) << below(4));
    pointer = bf_window_open(axes = 1, 16, 1, 8);
    while (steps < 4 * SITES) {
        for (uint32_t level = 0; level < depth; level++) {
            for (uint32_t child = below(width); child > 0; child--) step(0, 1);
            pointer = bf_window_enter(pointer);
            steps++;
        }
        bf_registers.filled += *pointer == 0;
        *pointer = 1;
        for (uint32_t level = 0; level < depth; level++) {
            pointer = bf_window_leave();
            while (bf_current_window()->sides[0].low + bf_registers.at[0] > 0) step(0, -1);
        }
    }
    printf("tree of width %" PRIu32 " and depth %" PRIu32, width, depth);
    return (double)steps * DENSE_STEP_WORK;
}

/* In the space, goes to and fro where a digit carries, a carry vanishes or the group changes. Returns the work allowed. */
static double use_edge(void) {
    static const int32_t back[] = {-1, 0, 0}, forward[] = {1, 0, 0};
    static const int64_t some_axes[] = {0, 1, -5, 9, 28, 1000};
    bf_open_memory(1, 64 << 20);
    pointer = bf_space_open(1);
    for (uint32_t legs = 1 + below(3); legs > 0; legs--) {
        bf_registers.axis = some_axes[below(6)];
        for (int length = (int[]){0, 7, 23}[below(3)]; length > 0; length--) pointer = bf_space_move(pointer, forward);
    }
    bf_work = 0;
    for (int i = 0; i < SITES; i++) pointer = bf_space_move(bf_space_move(pointer, forward), back);
    printf("edge on axis %" PRId64, bf_registers.axis);
    return 2.0 * SITES * EDGE_STEP_WORK;
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    int failures = 0;
    for (int seed = atoi(arguments[1]), last = seed + atoi(arguments[2]); seed < last; seed++) {
        /* The runtime can be opened only once in a process. */
        if (fork() == 0) {
            random_state = bf_mix(1, (uint64_t)seed);
            printf("seed %d: ", seed);
            const double allowed = seed % 6 == 3 ? use_edge() : seed % 3 == 1 ? use_shape() : below(8) == 0 ? use_tree() : use_box();
            printf(": %.3f of the work allowed\n", (double)bf_work / allowed);
            return (double)bf_work > allowed;
        }
        int status;
        wait(&status);
        failures += status != 0;
    }
    return failures > 0;
}
