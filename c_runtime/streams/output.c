#include "output.h"
#include "ending.h"
#include "signals.h"
#include "transfer.h"

#include <string.h>

/* A signal handler may send the buffer at any moment but while `is_sending`. It only advances
 * `output_sent`, so it cannot upset an addition that it interrupts. */
BF_STATE unsigned char output_buffer[BF_THRESHOLD(BF_STREAM_BYTES, 1, 9)];
BF_STATE bf_shared output_length, is_sending;
BF_STATE size_t output_sent;

/* What --max-output allows from the start of the buffer. The buffer is sent when it is full, or holds one byte too many. */
BF_STATE uint64_t output_allowed = INT64_MAX;
BF_STATE size_t output_capacity = sizeof output_buffer;

BF_STATE bool output_by_lines;
/* A terminal needs this where there is no timer. */
BF_STATE bool output_at_once;

BF_API void bf_limit_output(int64_t bytes) {
    output_allowed = (uint64_t)bytes;
    output_capacity = output_allowed < sizeof output_buffer ? (size_t)output_allowed + 1 : sizeof output_buffer;
}

BF_API void bf_skip_output(size_t bytes) {
    output_sent = bytes;
}

static bf_delivery send_output(bool then_empty) {
    is_sending = true;
    BF_SIGNAL_FENCE();
    const size_t length = (uint64_t)output_length < output_allowed ? (size_t)output_length : (size_t)output_allowed;
    bf_delivery delivery = output_sent > length ? BF_SENT : bf_send(BF_OUTPUT, output_buffer, length, &output_sent);
    if (then_empty) {
        output_length = 0, output_sent = output_sent > length ? output_sent - length : 0;
        bf_limit_output((int64_t)(output_allowed - length));
    }
    BF_SIGNAL_FENCE();
    is_sending = false;
    bf_stop_if_safe();
    return delivery;
}

/* Sends whatever is waiting. A failure is left for the next flush to report. */
static void tend_streams(void) {
    if (bf_claim_terminal) bf_claim_terminal();
    if (!is_sending) send_output(false);
}

static void stop_unless_sending(void) {
    if (!is_sending) bf_stop_if_safe();
}

BF_API void bf_open_streams(void) {
    bf_send_waiting_output = bf_flush;
    output_by_lines = bf_open_transfers();
#if BF_DESCRIPTORS || defined(_WIN32)
    const bool is_surely_terminal = output_by_lines;
#else
    const bool is_surely_terminal = false;
#endif
    const bool has_timer = bf_start_timer(tend_streams);
    output_at_once = is_surely_terminal && !has_timer;
    bf_catch_requests_to_stop(stop_unless_sending);
}

BF_API bool bf_is_output_waiting(void) {
    return output_length > 0;
}

BF_API BF_NOINLINE void bf_flush(void) {
    const bool is_too_long = (uint64_t)output_length > output_allowed;
    bf_delivery delivery = send_output(true);
    if (delivery == BF_SENT && is_too_long)
        bf_fail(BF_OUTPUT_LIMIT, "too much output: the program writes more than --max-output allows", NULL);
    if (delivery == BF_SENT || bf_is_asked_to_stop()) return;
    /* SIGPIPE is ignored, or there is none: end as quietly as it would have. */
    if (delivery == BF_NO_READER) bf_quit(0);
    const bool is_full = delivery == BF_NO_SPACE;
    bf_fail(BF_STREAM_FAILURE, is_full ? "cannot write the output: no space left on device" : "cannot write the output", NULL);
}

/* Never inlined, so that the buffer is up to date whenever a guard page stops the program. */
BF_API BF_NOINLINE void bf_put(int64_t byte) {
    const size_t length = (size_t)output_length;
    output_buffer[length] = (unsigned char)byte;
    BF_SIGNAL_FENCE();
    output_length = (int)length + 1;
    bool is_awaited = output_by_lines && (output_at_once || (unsigned char)byte == '\n');
    if (length + 1 == output_capacity || is_awaited) bf_flush();
}

BF_API BF_NOINLINE void bf_put_bytes(const void *bytes, int64_t count) {
    for (size_t done = 0, total = (size_t)count; done < total;) {
        size_t length = (size_t)output_length, room = output_capacity - length;
        size_t part = total - done < room ? total - done : room;
        memcpy(output_buffer + length, (const char *)bytes + done, part);
        BF_SIGNAL_FENCE();
        output_length = (int)(length + part);
        done += part;
        if (part == room) bf_flush();
    }
    if (output_by_lines && (output_at_once || memchr(bytes, '\n', (size_t)count))) bf_flush();
}
