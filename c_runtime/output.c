#include "output.h"

#include <stdlib.h>
#include <string.h>

#if BF_POSIX
#include <errno.h>
#include <poll.h>
#include <unistd.h>
#else
#include <stdio.h>
#endif
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

BF_API void (*bf_last_words)(void) = NULL;

static unsigned char output_buffer[1 << 16];
static size_t output_length;
static bool output_by_lines;

#if BF_POSIX
BF_API void bf_open_streams(void) {
    output_by_lines = isatty(STDOUT_FILENO);
}

BF_API bool bf_can_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    struct pollfd ready = {.fd = descriptor, .events = event};
    return poll(&ready, 1, -1) >= 0 || errno == EINTR;
}

static bool send_all(bool is_error, const void *bytes, size_t count) {
    int descriptor = is_error ? STDERR_FILENO : STDOUT_FILENO;
    for (size_t done = 0; done < count;) {
        ssize_t sent = write(descriptor, (const char *)bytes + done, count - done);
        if (sent >= 0) done += (size_t)sent;
        /* Nobody is listening, and SIGPIPE is ignored: end as quietly as it would have. */
        else if (errno == EPIPE && !is_error) _Exit(0);
        else if (!bf_can_retry(descriptor, POLLOUT)) return false;
    }
    return true;
}

static const char *why_unsent(void) {
    return errno == ENOSPC ? "cannot write the output: no space left on device" : "cannot write the output";
}
#else
BF_API void bf_open_streams(void) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    output_by_lines = _isatty(_fileno(stdout));
#else
    /* Standard C cannot tell a terminal from a file. */
    output_by_lines = true;
#endif
}

static bool send_all(bool is_error, const void *bytes, size_t count) {
    FILE *stream = is_error ? stderr : stdout;
    return fwrite(bytes, 1, count, stream) == count && fflush(stream) == 0;
}

static const char *why_unsent(void) {
    return "cannot write the output";
}
#endif

BF_API BF_NOINLINE void bf_flush(void) {
    size_t length = output_length;
    output_length = 0;
    if (length > 0 && !send_all(false, output_buffer, length)) bf_fail(why_unsent());
}

/* Never inlined, so that the buffer is up to date whenever a guard page stops the program. */
BF_API BF_NOINLINE void bf_put(int64_t byte) {
    output_buffer[output_length++] = (unsigned char)byte;
    bool ends_line = output_by_lines && (unsigned char)byte == '\n';
    if (output_length == sizeof output_buffer || ends_line) bf_flush();
}

BF_API BF_NOINLINE void bf_put_bytes(const void *bytes, int64_t count) {
    for (size_t done = 0, total = (size_t)count; done < total;) {
        size_t room = sizeof output_buffer - output_length;
        size_t part = total - done < room ? total - done : room;
        memcpy(output_buffer + output_length, (const char *)bytes + done, part);
        output_length += part;
        done += part;
        if (part == room) bf_flush();
    }
    if (output_by_lines && memchr(bytes, '\n', (size_t)count)) bf_flush();
}

BF_API void bf_report(const char *text) {
    bf_flush();
    send_all(true, text, strlen(text));
}

BF_API BF_NOINLINE _Noreturn void bf_fail(const char *message) {
    void (*last_words)(void) = bf_last_words;
    bf_last_words = NULL;
    bf_report("error: ");
    bf_report(message);
    bf_report("\n");
    if (last_words) last_words();
    _Exit(1);
}
