#include "input.h"
#include "output.h"

#if BF_POSIX
#include <poll.h>
#include <unistd.h>
#else
#include <stdio.h>
#endif

static unsigned char input_buffer[BF_POSIX ? 1 << 16 : 1];
static size_t input_next, input_length;
static bool input_has_ended;

static size_t receive(void) {
#if BF_POSIX
    for (;;) {
        ssize_t received = read(STDIN_FILENO, input_buffer, sizeof input_buffer);
        if (received >= 0) return (size_t)received;
        if (!bf_can_retry(STDIN_FILENO, POLLIN)) bf_fail("cannot read the input");
    }
#else
    size_t received = fread(input_buffer, 1, sizeof input_buffer, stdin);
    if (ferror(stdin)) bf_fail("cannot read the input");
    return received;
#endif
}

static BF_NOINLINE bool refill(void) {
    if (input_has_ended) return false;
    /* A prompt must show before the read blocks. */
    bf_flush();
    input_next = 0;
    input_length = receive();
    input_has_ended = input_length == 0;
    return !input_has_ended;
}

BF_API BF_NOINLINE int64_t bf_get(int64_t at_end) {
    return input_next < input_length || refill() ? input_buffer[input_next++] : at_end;
}

BF_API int64_t bf_get_first_of_line(int64_t at_end) {
    int64_t first = bf_get(at_end);
    while (bf_get('\n') != '\n') continue;
    return first;
}
