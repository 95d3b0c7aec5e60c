#include "space.h"

#include "../support/pool.h"
#include "../support/state.h"

#include <string.h>

BF_API_STATE bf_tape *bf_current_tape = NULL;
BF_API_STATE size_t bf_lane_bytes = 0;

/* A slot is null, or points a few bytes into its site. That *tag* is part of the hash, and spares most looks at
 * other sites. A site is in the first free slot from where its hash says. */
enum { TAGS = 8, FEWEST_SLOTS = 1 << BF_THRESHOLD(8, 1, 2) };
BF_STATE unsigned char **slots;
BF_STATE size_t slot_count, site_count;

/* Where some recent steps led. Going to and fro thus needs no lookup, and rebuilds no trie at the edge of a block. */
enum { RECENT_STEPS = 1 << BF_THRESHOLD(8, 0, 2) };
typedef struct {
    const bf_site *from;
    const int32_t *step;
    int64_t axis;
    bf_site *to;
} recent_step;
BF_STATE recent_step recent_steps[RECENT_STEPS];

BF_STATE bf_tape *newest_tape;
BF_STATE size_t sites_at_next_sweep;

/* Define BF_POINT_HASH(hash) as (hash) % 3 to have many hashes collide, as the tests do. */
#ifndef BF_POINT_HASH
#define BF_POINT_HASH(hash) (hash)
#endif

BF_INLINE uint64_t hash_of_point(bf_point point) {
    const uint64_t rest = (point.digits.words[1] ^ point.digits.words[1] >> 31) * 0x2545F4914F6CDD1Du + (uintptr_t)point.block;
    return BF_POINT_HASH(bf_mix(bf_mix(0, point.digits.words[0]) + point.carry * 0xD6E8FEB86659FD93u, rest));
}

BF_INLINE bf_site *site_in_slot(unsigned char *slot) {
    return (bf_site *)(void *)(slot - (uintptr_t)slot % TAGS);
}

BF_INLINE bf_site *site_holding(void *cells) {
    return (bf_site *)(void *)((unsigned char *)cells - offsetof(bf_site, cells));
}

static void file_site(bf_site *site) {
    const uint64_t hash = hash_of_point(site->point);
    size_t slot = (size_t)(hash / TAGS) & (slot_count - 1);
    for (; slots[slot]; bf_work += sizeof *slots) slot = (slot + 1) & (slot_count - 1);
    slots[slot] = (unsigned char *)site + hash % TAGS;
    site_count++;
}

/* Sites lie all over memory, so this asks for them well ahead. */
static void each_site_in(unsigned char **table, size_t count, void (*visit)(bf_site *site)) {
    bf_work += count * (BF_LOOKUP_WORK / 4);
    for (size_t i = 0; i < count; i++) {
#if BF_GNU
        if (i + 32 < count) __builtin_prefetch(table[i + 32]);
#endif
        if (table[i]) visit(site_in_slot(table[i]));
    }
}

BF_API void bf_each_site(void (*visit)(bf_site *site)) {
    each_site_in(slots, slot_count, visit);
}

/* Starts a table that so many sites would fill at most half of, and has `refile` deal with each of the old. */
static BF_NOINLINE void replace_slots(size_t sites, void (*refile)(bf_site *site)) {
    unsigned char **old = slots;
    const size_t old_count = slot_count;
    size_t count = FEWEST_SLOTS;
    while (count < 2 * sites) count *= 2;
    slots = bf_allocate(count * sizeof *slots);
    bf_expect_dense_use(slots, count * sizeof *slots);
    slot_count = count;
    site_count = 0;
    each_site_in(old, old_count, refile);
    if (old) bf_release(old, old_count * sizeof *old);
}

static BF_NOINLINE bf_site *new_site(bf_point point) {
    if (site_count + 1 >= slot_count - slot_count / 4) replace_slots(site_count + 2, file_site);
    bf_site *site = bf_allocate(sizeof *site + bf_lane_bytes);
    site->point = point;
    bf_trie_share(point.block);
    file_site(site);
    return site;
}

BF_INLINE bf_site *site_at(bf_point point) {
    const uint64_t hash = hash_of_point(point);
    for (size_t slot = (size_t)(hash / TAGS); slots[slot &= slot_count - 1]; slot++) {
        if ((uintptr_t)slots[slot] % TAGS != hash % TAGS) continue;
        bf_site *site = site_in_slot(slots[slot]);
        const uint64_t *own = site->point.digits.words, *wanted = point.digits.words;
        const bool has_digits = own[0] == wanted[0] && own[1] == wanted[1];
        if (has_digits && site->point.carry == point.carry && site->point.block == point.block) return site;
    }
    return new_site(point);
}

/* Also releases the caller's share in the point. */
static bf_site *site_at_own_point(bf_point point) {
    bf_site *site = site_at(point);
    bf_trie_release(point.block);
    return site;
}

static BF_NOINLINE bf_site *site_after_any_step(const bf_site *from, const int32_t *step) {
    bf_point point = from->point;
    bf_trie_share(point.block);
    for (; step[0] != 0; step += 2) bf_step(&point, bf_registers.axis + step[1], step[0]);
    return site_at_own_point(point);
}

BF_INLINE bf_site *look_up_neighbour(const bf_site *from, const int32_t *step) {
    bf_point point = from->point;
    for (const int32_t *part = step; part[0] != 0; part += 2)
        if (!bf_step_by_digit(&point, bf_registers.axis + part[1], part[0])) return site_after_any_step(from, step);
    return site_at(point);
}

BF_INLINE bf_site *neighbour(const bf_site *from, const int32_t *step) {
    const int64_t axis = bf_registers.axis;
    recent_step *recent = &recent_steps[((uintptr_t)from / 8 + (uintptr_t)step / 4 * 5 + (uint64_t)axis * 37) % RECENT_STEPS];
    if (recent->from != from || recent->step != step || recent->axis != axis)
        *recent = (recent_step){from, step, axis, look_up_neighbour(from, step)};
    return recent->to;
}

static bf_tape *new_tape(bf_site *owner) {
    bf_tape *tape = bf_allocate(sizeof *tape);
    tape->owner = owner;
    tape->pointer = site_at_own_point(bf_origin_of(tape));
    tape->older = newest_tape;
    bf_registers.tapes++;
    return newest_tape = tape;
}

static bool is_blank_site(const bf_site *site) {
    return !site->inner && bf_is_blank(site->cells, bf_lane_bytes);
}

static bool is_in_use(const bf_site *site) {
    const bf_tape *tape = bf_tape_of(site->point);
    return !is_blank_site(site) || site == tape->pointer;
}

BF_STATE size_t all_sites_in_use;

static void count_site(bf_site *site) {
    bf_tape *tape = bf_tape_of(site->point);
    const bool is_kept = is_in_use(site);
    tape->sites_in_use += is_kept;
    all_sites_in_use += is_kept;
}

static void file_or_drop_site(bf_site *site) {
    if (is_in_use(site)) {
        file_site(site);
        return;
    }
    bf_trie_release(site->point.block);
    bf_release(site, sizeof *site + bf_lane_bytes);
}

/* Takes a tape out of its cell if nothing could tell it from a new one. It then has no pointer. */
static void detach_if_as_new(bf_tape *tape) {
    if (tape == bf_current_tape || tape->sites_in_use > 1 || tape->axis != 0) return;
    if (!bf_is_origin(tape->pointer->point) || !is_blank_site(tape->pointer)) return;
    tape->pointer = NULL;
    tape->owner->inner = NULL;
    bf_tape *parent = bf_tape_of(tape->owner->point);
    const bool is_owner_dropped = !is_in_use(tape->owner);
    parent->sites_in_use -= is_owner_dropped;
    all_sites_in_use -= 1u + is_owner_dropped;
}

/* Sweeping when the sites have quadrupled costs a constant for each, and small limits sweep sooner. */
static void plan_sweep(void) {
    const size_t most_spare = BF_THRESHOLD(1 << 16, 1, 4);
    size_t spare = bf_memory_left / 4096 + 16 < most_spare ? bf_memory_left / 4096 + 16 : most_spare;
    sites_at_next_sweep = BF_THRESHOLD(4, 2, 3) * site_count + spare;
}

static BF_NOINLINE void sweep(void) {
    memset(recent_steps, 0, sizeof recent_steps);
    all_sites_in_use = 0;
    bf_each_site(count_site);
    /* Newest first, so a chain of empty tapes goes in one sweep. */
    bool has_detached = false;
    for (bf_tape *tape = newest_tape; tape; tape = tape->older) {
        detach_if_as_new(tape);
        has_detached |= !tape->pointer;
    }
    /* A few are not worth a new table. */
    if (has_detached || site_count - all_sites_in_use > site_count / 64)
        replace_slots(all_sites_in_use + 2, file_or_drop_site);
    for (bf_tape **link = &newest_tape, *tape; (tape = *link);) {
        tape->sites_in_use = 0;
        if (tape->pointer) {
            link = &tape->older;
        } else {
            *link = tape->older;
            bf_release(tape, sizeof *tape);
            bf_registers.tapes--;
        }
    }
    plan_sweep();
}

BF_INLINE void *settled_pointer(void) {
    if (site_count >= sites_at_next_sweep) sweep();
    return bf_current_tape->pointer->cells;
}

BF_API void *bf_space_near(void *pointer, const void *step) {
    return neighbour(site_holding(pointer), step)->cells;
}

BF_API void *bf_space_move(void *pointer, const void *step) {
    bf_current_tape->pointer = neighbour(site_holding(pointer), step);
    return settled_pointer();
}

BF_API bf_site *bf_space_at(int axis_count, const int64_t *axes, const int64_t *coordinates) {
    bf_point point = bf_origin_of(bf_current_tape);
    for (int i = 0; i < axis_count; i++) bf_step(&point, axes[i], coordinates[i]);
    return site_at_own_point(point);
}

BF_INLINE void switch_tape(bf_tape *tape, int64_t filled) {
    bf_current_tape->axis = bf_registers.axis;
    bf_current_tape->filled = bf_registers.filled;
    bf_current_tape = tape;
    bf_registers.axis = tape->axis;
    bf_registers.filled = filled;
}

BF_API void *bf_space_enter(void) {
    bf_site *site = bf_current_tape->pointer;
    if (!site->inner) site->inner = new_tape(site);
    switch_tape(site->inner, 0);
    bf_level++;
    return settled_pointer();
}

BF_API void *bf_space_leave(void) {
    bf_tape *inner = bf_current_tape;
    if (!inner->owner) {
        inner->owner = new_tape(NULL)->pointer;
        inner->owner->inner = inner;
        bf_tapes_climbed++;
    }
    bf_tape *parent = bf_tape_of(inner->owner->point);
    switch_tape(parent, parent->filled + bf_add_count(inner->owner->cells, bf_registers.filled));
    bf_level--;
    return settled_pointer();
}

static int64_t count_tapes_above(void) {
    int64_t count = 0;
    for (const bf_tape *tape = bf_current_tape; tape && tape->owner; tape = bf_tape_of(tape->owner->point)) count++;
    return count;
}

BF_API void *bf_space_open(int64_t lane_bytes) {
    bf_count_tapes_above = count_tapes_above;
    bf_lane_bytes = (size_t)lane_bytes;
    replace_slots(1, file_site);
    bf_current_tape = new_tape(NULL);
    plan_sweep();
    return settled_pointer();
}
