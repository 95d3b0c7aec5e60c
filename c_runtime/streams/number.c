#include "number.h"
#include "output.h"

BF_API int64_t bf_signed(uint64_t cell, size_t bytes) {
    uint64_t sign = (uint64_t)1 << (8 * bytes - 1);
    int64_t rest = (int64_t)(cell & (sign - 1));
    return cell & sign ? rest - (int64_t)(sign - 1) - 1 : rest;
}

BF_API const char *bf_decimal(char text[BF_DECIMAL_BYTES], uint64_t cell, size_t sign_bytes) {
    const bool is_negative = sign_bytes > 0 && bf_signed(cell, sign_bytes) < 0;
    uint64_t size = is_negative ? 0 - (uint64_t)bf_signed(cell, sign_bytes) : cell;
    char *start = text + BF_DECIMAL_BYTES;
    *--start = '\0';
    do *--start = (char)('0' + size % 10);
    while ((size /= 10) > 0);
    if (is_negative) *--start = '-';
    return start;
}

static void put_decimal(int64_t cell, int64_t sign_bytes) {
    char text[BF_DECIMAL_BYTES];
    const char *digits = bf_decimal(text, (uint64_t)cell, (size_t)sign_bytes);
    bf_put_bytes(digits, text + BF_DECIMAL_BYTES - 1 - digits);
}

BF_API void bf_put_number(int64_t cell, int64_t sign_bytes) {
    put_decimal(cell, sign_bytes);
    bf_put('\n');
}

BF_API void bf_put_character_or_number(int64_t cell, int64_t cell_bytes) {
    if (cell >= ' ' && cell <= '~') bf_put(cell);
    else put_decimal(cell, cell_bytes);
}
