#include "sevenits.h"
#include "ending.h"
#include "input.h"
#include "output.h"

BF_STATE unsigned char unread_sevenits[2];
BF_STATE unsigned unread_count;
BF_STATE unsigned unsent_byte, unsent_count;

BF_API int64_t bf_get_sevenit(int64_t at_end) {
    if (unread_count > 0) return unread_sevenits[--unread_count];
    unsigned byte = (unsigned)bf_get(at_end);
    unread_sevenits[0] = (unsigned char)(byte % 7);
    unread_sevenits[1] = (unsigned char)(byte / 7 % 7);
    unread_count = 2;
    return byte / 49;
}

BF_API int64_t bf_get_digit(int64_t at_end) {
    for (int64_t byte; (byte = bf_get(-1)) >= 0;)
        if (byte >= '0' && byte <= '6') return byte - '0';
    return bf_get_sevenit(at_end);
}

BF_API void bf_put_sevenit(int64_t sevenit) {
    unsent_byte = unsent_byte * 7 + (unsigned)sevenit;
    if (++unsent_count < 3) return;
    bf_put(unsent_byte);
    unsent_byte = unsent_count = 0;
}

BF_API void bf_put_sevenits(const void *sevenits, int64_t count) {
    for (int64_t i = 0; i < count; i++) bf_put_sevenit(((const unsigned char *)sevenits)[i]);
}

BF_API void bf_finish_sevenits(void) {
    if (unsent_count == 0) return;
    bf_report(unsent_count == 1 ? "warning: 1 sevenit was" : "warning: 2 sevenits were");
    bf_report(" dropped at exit, because a byte takes 3\n"
              "help: if each `:` should write a whole byte, build with `--semantics original`\n");
}
