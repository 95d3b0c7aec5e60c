#include "number.h"
#include "output.h"

BF_API int64_t bf_signed(uint64_t cell, size_t bytes) {
    uint64_t sign = (uint64_t)1 << (8 * bytes - 1);
    int64_t rest = (int64_t)(cell & (sign - 1));
    return cell & sign ? rest - (int64_t)(sign - 1) - 1 : rest;
}

BF_API void bf_put_character_or_number(int64_t cell, int64_t cell_bytes) {
    int64_t value = bf_signed((uint64_t)cell, (size_t)cell_bytes);
    if (value >= ' ' && value <= '~') {
        bf_put(value);
        return;
    }
    char text[20];
    size_t start = sizeof text;
    uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do text[--start] = (char)('0' + size % 10);
    while ((size /= 10) > 0);
    if (value < 0) text[--start] = '-';
    bf_put_bytes(text + start, (int64_t)(sizeof text - start));
}
