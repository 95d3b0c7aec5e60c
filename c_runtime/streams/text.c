#include "text.h"
#include "ending.h"
#include "input.h"
#include "number.h"
#include "output.h"

enum { REPLACEMENT_CHARACTER = 0xFFFD };

BF_API int64_t bf_get_text(int64_t at_end) {
    const int64_t byte = bf_get(-1);
    if (byte < 0) return at_end;
    return byte == '\r' && bf_peek() == '\n' ? bf_get(-1) : byte;
}

BF_API int64_t bf_get_utf8(int64_t at_end) {
    const int64_t first = bf_get_text(-1);
    if (first < 0x80) return first < 0 ? at_end : first;
    if (first < 0xC2 || first > 0xF4) return REPLACEMENT_CHARACTER;
    int left = first < 0xE0 ? 1 : first < 0xF0 ? 2 : 3;
    /* The second byte's range rules out long forms, surrogates and what is past U+10FFFF. */
    int least = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80, most = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
    int64_t point = first & (0x3F >> left);
    for (; left > 0; left--, least = 0x80, most = 0xBF) {
        if (bf_peek() < least || bf_peek() > most) return REPLACEMENT_CHARACTER;
        point = point << 6 | (bf_get(-1) & 0x3F);
    }
    return point;
}

BF_API void bf_put_utf8(int64_t cell) {
    const bool is_character = cell >= 0 && cell <= 0x10FFFF && (cell < 0xD800 || cell > 0xDFFF);
    int64_t point = is_character ? cell : REPLACEMENT_CHARACTER;
    const int length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    static const unsigned char first_marks[] = {0, 0, 0xC0, 0xE0, 0xF0};
    unsigned char bytes[4];
    for (int i = length - 1; i > 0; i--, point >>= 6) bytes[i] = (unsigned char)(0x80 | (point & 0x3F));
    bytes[0] = (unsigned char)(first_marks[length] | point);
    bf_put_bytes(bytes, length);
}

static bool is_separator(int byte) {
    return byte == ' ' || byte == '\t' || byte == ',' || byte == '\r' || byte == '\n';
}

static bool is_digit_next(void) {
    return bf_peek() >= '0' && bf_peek() <= '9';
}

BF_API int64_t bf_get_number(int64_t at_end) {
    while (is_separator(bf_peek())) bf_get(-1);
    if (bf_peek() < 0) return at_end;
    const bool is_negative = bf_peek() == '-';
    if (is_negative || bf_peek() == '+') bf_get(-1);
    if (!is_digit_next()) bf_fail(BF_FAULT, "the input has text that is not a number", NULL);
    uint64_t size = 0;
    while (is_digit_next()) size = size * 10 + (uint64_t)(bf_get(-1) - '0');
    return bf_signed(is_negative ? 0 - size : size, sizeof size);
}
