#include "growth.h"
#include "../streams/number.h"

/* Tapes or axes are to blame if there is one for each so many bytes that were in use. */
enum { MOST_BYTES_EACH = 4096 };

BF_STATE const char *other_growth;
BF_STATE size_t first_memory_left;
BF_STATE char explanation[128];

static const char *with_number(const char *before, int64_t number) {
    strcpy(explanation, before);
    return strcat(explanation, bf_decimal((char[BF_DECIMAL_BYTES]){0}, (uint64_t)number, sizeof number));
}

static uint64_t magnitude(int64_t number) {
    return (uint64_t)(number < 0 ? -number : number);
}

static const char *explain_growth(void) {
    const uint64_t many = (first_memory_left - bf_memory_left) / MOST_BYTES_EACH + 2;
    const int64_t tapes = bf_registers.tapes;
    if (magnitude(tapes) >= many) {
        const int64_t level = bf_count_tapes_above ? bf_count_tapes_above() - bf_tapes_climbed : 0;
        if (magnitude(level) < magnitude(tapes) / 4) return with_number("the tapes grew: there are ", tapes);
        return with_number("the levels grew: the program has reached level ", level);
    }
    if (magnitude(bf_registers.axis) >= many)
        return with_number("the axes grew: the program has turned to axis ", bf_registers.axis);
    return *other_growth ? other_growth : NULL;
}

BF_API void bf_watch_growth(const void *otherwise) {
    other_growth = otherwise;
    first_memory_left = bf_memory_left;
    bf_explain_growth = explain_growth;
}
