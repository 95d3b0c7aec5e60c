#include "points.h"

/* A block is the root of a trie, whose pair is the tape and the group. These are its branches. */
enum { OTHER_GROUPS, OTHER_CARRIES };
enum { RADIX = 16 };

BF_API bf_point bf_origin_of(void *tape) {
    return (bf_point){{{0, 0}}, 0, bf_trie_of(&(bf_trie){.pair = {{(uintptr_t)tape, 0}}})};
}

BF_API bool bf_is_origin(bf_point point) {
    return bf_is_zero_pair(point.digits) && point.carry == 0 && !point.block->branches[OTHER_CARRIES];
}

/* Puts the digits that are at hand among the other groups, and takes out those of `group`. */
static void change_group(bf_trie *block, bf_pair *digits, uint64_t group) {
    if (group == block->pair.words[1]) return;
    bf_trie **others = &block->branches[OTHER_GROUPS];
    bf_trie_set(others, block->pair.words[1], *digits);
    *digits = bf_trie_get(*others, group);
    bf_trie_set(others, group, (bf_pair){{0, 0}});
    block->pair.words[1] = group;
}

static void add_in_trie(bf_trie **carries, uint64_t number, uint64_t amount) {
    bf_pair carry = bf_trie_get(*carries, number);
    carry.words[0] += amount;
    bf_trie_set(carries, number, carry);
}

/* Adds to the carry of the axis with this number, and then has the last carry at hand if it may be. */
static void add_carry(uint64_t *at_hand, bf_trie **others, uint64_t number, int64_t carried) {
    const uint64_t own_number = *at_hand % RADIX;
    if (*at_hand != 0 && number == own_number) {
        *at_hand += (uint64_t)carried;
    } else {
        add_in_trie(others, number, (uint64_t)carried);
    }
    if (*at_hand >= RADIX && number <= own_number) return;

    if (*at_hand >= RADIX) add_in_trie(others, own_number, *at_hand - own_number);
    *at_hand = 0;
    if (*others && (*others)->last < RADIX) {
        const uint64_t last = (*others)->last;
        *at_hand = bf_trie_get(*others, last).words[0] + last;
        bf_trie_set(others, last, (bf_pair){{0, 0}});
    }
}

BF_API void bf_step(bf_point *point, int64_t axis, int64_t distance) {
    bf_trie block = *point->block, **others = &block.branches[OTHER_GROUPS], **carries = &block.branches[OTHER_CARRIES];
    bf_trie_share(*others);
    bf_trie_share(*carries);

    change_group(&block, &point->digits, bf_group_of(axis));
    const int64_t carried = bf_add_to_digit(&point->digits, bf_place_in_group(axis), distance);
    if (carried != 0) add_carry(&point->carry, carries, bf_zigzag(axis), carried);
    const uint64_t last_other = *others ? (*others)->last : 0;
    if (bf_is_zero_pair(point->digits) || last_other > block.pair.words[1])
        change_group(&block, &point->digits, last_other);

    bf_trie *old = point->block;
    point->block = bf_trie_of(&block);
    bf_trie_release(old);
    bf_trie_release(*others);
    bf_trie_release(*carries);
}

typedef struct {
    bf_coordinate_visitor *visit;
    void *context;
} coordinate_listener;

static int64_t from_zigzag(uint64_t number) {
    return number % 2 ? -(int64_t)(number / 2) - 1 : (int64_t)(number / 2);
}

static void visit_digits(void *context, uint64_t group, bf_pair digits) {
    const coordinate_listener *listener = context;
    const int64_t first_axis = from_zigzag(group) * BF_GROUP_AXES - BF_AXES_BEFORE_ZERO;
    for (int place = 0; place < BF_GROUP_AXES; place++) {
        const int digit = (int)((digits.words[place / 16] >> place % 16 * 4 & 15) ^ 8) - 8;
        if (digit != 0) listener->visit(listener->context, first_axis + place, digit);
    }
}

static void visit_carry(void *context, uint64_t axis_number, bf_pair carry) {
    const coordinate_listener *listener = context;
    const uint64_t bits = carry.words[0];
    listener->visit(listener->context, from_zigzag(axis_number), bits >> 63 ? -(int64_t)(0 - bits) : (int64_t)bits);
}

BF_API void bf_each_coordinate(bf_point point, bf_coordinate_visitor *visit, void *context) {
    coordinate_listener listener = {visit, context};
    visit_digits(&listener, point.block->pair.words[1], point.digits);
    bf_trie_each(point.block->branches[OTHER_GROUPS], visit_digits, &listener);
    const uint64_t number = point.carry % RADIX;
    if (point.carry != 0) visit_carry(&listener, number, (bf_pair){{point.carry - number, 0}});
    bf_trie_each(point.block->branches[OTHER_CARRIES], visit_carry, &listener);
}
