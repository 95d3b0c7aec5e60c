#include "input.h"
#include "ending.h"
#include "output.h"
#include "signals.h"
#include "transfer.h"

/* The unread bytes are the last `input_left` before `input_end`. */
BF_STATE unsigned char input_buffer[BF_THRESHOLD(BF_STREAM_BYTES, 1, 9)];
BF_STATE const unsigned char *input_end;
BF_STATE bf_shared input_left;
BF_STATE bool input_has_ended;

static void give_back_input(void) {
    bf_unreceive((size_t)input_left);
}

static BF_NOINLINE bool refill(void) {
    if (input_has_ended) return false;
    /* A prompt must show before the read blocks. */
    bf_flush();
    bf_give_back_input = give_back_input;
    const long received = bf_receive(input_buffer, sizeof input_buffer);
    if (received < 0 && bf_is_asked_to_stop()) bf_stop();
    if (received < 0) bf_fail(BF_STREAM_FAILURE, "cannot read the input", NULL);
    input_left = (int)received;
    input_end = input_buffer + received;
    input_has_ended = received == 0;
    return !input_has_ended;
}

BF_API BF_NOINLINE int64_t bf_get(int64_t at_end) {
    if (input_left == 0 && !refill()) return at_end;
    const long left = input_left;
    input_left = (int)left - 1;
    return input_end[-left];
}

BF_API int bf_peek(void) {
    return input_left > 0 || refill() ? input_end[-(long)input_left] : -1;
}

BF_API void bf_prepend_input(const void *bytes, int64_t count) {
    input_end = (const unsigned char *)bytes + count;
    input_left = (int)count;
}

BF_API void bf_close_input(void) {
    input_has_ended = true;
}

BF_API int64_t bf_get_first_of_line(int64_t at_end) {
    int64_t first = bf_get(at_end);
    while (bf_get('\n') != '\n') continue;
    return first;
}
