/* An exact place in one tape, on any number of axes, in four words.
 *
 * A coordinate is a *digit* from -8 to 7, plus a *carry* that is a multiple of 16. The digits of a *group* of 32 axes fill two words.
 * A point holds those of the last group that has any, and the last carry if that is on one of the first 16 axes. It also
 * has the address of a *block* with the rest: the tape, that group's number, a trie of the other groups and a trie of the
 * other carries. Equal blocks are one object, so equal points are equal word for word.
 *
 * Most steps change one digit. Any other costs the logarithm of its axis's number, however many axes are in use. A long
 * way along one axis keeps to one block, and so takes no memory for tries. */
#ifndef BF_POINTS_H
#define BF_POINTS_H

#include "tries.h"

enum {
    BF_GROUP_AXES = 32,
    /* The first group starts a little before axis 0. */
    BF_AXES_BEFORE_ZERO = 4
};

typedef struct {
    bf_pair digits;
    /* This is 0, or a carry plus the number of its axis. */
    uint64_t carry;
    bf_trie *block;
} bf_point;

BF_INLINE void *bf_tape_of(bf_point point) {
    return (void *)(uintptr_t)point.block->pair.words[0];
}

/* Numbers the integers in the order 0, -1, 1, -2 and so on. */
BF_INLINE uint64_t bf_zigzag(int64_t integer) {
    return integer < 0 ? 2 * (uint64_t)-integer - 1 : 2 * (uint64_t)integer;
}

BF_INLINE unsigned bf_place_in_group(int64_t axis) {
    return (unsigned)((uint64_t)(axis + BF_AXES_BEFORE_ZERO) % BF_GROUP_AXES);
}

BF_INLINE uint64_t bf_group_of(int64_t axis) {
    return bf_zigzag((axis + BF_AXES_BEFORE_ZERO - bf_place_in_group(axis)) / BF_GROUP_AXES);
}

/* Adds to one digit of a group, and returns what has to be carried. */
BF_INLINE int64_t bf_add_to_digit(bf_pair *digits, unsigned place, int64_t distance) {
    const unsigned shift = place % 16 * 4;
    const uint64_t old = (place < 16 ? digits->words[0] : digits->words[1]) >> shift & 15;
    const int64_t sum = (int64_t)(old ^ 8) + distance;
    const uint64_t change = (old ^ 8 ^ ((uint64_t)sum & 15)) << shift;
    digits->words[0] ^= place < 16 ? change : 0;
    digits->words[1] ^= place < 16 ? 0 : change;
    return sum - (int64_t)((uint64_t)sum & 15);
}

/* Makes a step that changes only a digit. If it returns false, the point is spoilt. */
BF_INLINE bool bf_step_by_digit(bf_point *point, int64_t axis, int64_t distance) {
    const uint64_t group = point->block->pair.words[1];
    return bf_group_of(axis) == group && bf_add_to_digit(&point->digits, bf_place_in_group(axis), distance) == 0 &&
           (group == 0 || !bf_is_zero_pair(point->digits));
}

/* The caller of these two has a share in the point's block, and must release it in the end. */
BF_API bf_point bf_origin_of(void *tape);
BF_API void bf_step(bf_point *point, int64_t axis, int64_t distance);

BF_API bool bf_is_origin(bf_point point);

/* Visits parts of the coordinates, in no useful order. Those on one axis add up. */
typedef void bf_coordinate_visitor(void *context, int64_t axis, int64_t part);
BF_API void bf_each_coordinate(bf_point point, bf_coordinate_visitor *visit, void *context);

#endif
