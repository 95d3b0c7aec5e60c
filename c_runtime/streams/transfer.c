#include "transfer.h"

BF_API bf_hook bf_claim_terminal = NULL;
BF_API bf_shared bf_is_transferring = false;

#if BF_DESCRIPTORS
#include <errno.h>
#include <poll.h>
#include <unistd.h>

BF_API bool bf_open_transfers(void) {
    return isatty(STDOUT_FILENO);
}

/* Says whether to try a failed read or write again, after waiting if need be. */
static bool can_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    struct pollfd ready = {.fd = descriptor, .events = event};
    return poll(&ready, 1, -1) >= 0 || errno == EINTR;
}

BF_API bf_delivery bf_send(bf_stream stream, const void *bytes, size_t count, size_t *done) {
    /* The first wait may be cut short by the request itself, so only the second is a whole tick. */
    enum { PATIENCE = 2 };
    static int idle_waits[BF_ERRORS + 1];
    while (*done < count) {
        if (idle_waits[stream] == PATIENCE) return BF_UNSENT;
        bf_is_transferring = true;
        ssize_t sent = write((int)stream, (const char *)bytes + *done, count - *done);
        bf_is_transferring = false;
        if (sent >= 0) {
            *done += (size_t)sent;
            idle_waits[stream] = 0;
        } else if (!can_retry((int)stream, POLLOUT)) {
            return errno == EPIPE ? BF_NO_READER : errno == ENOSPC ? BF_NO_SPACE : BF_UNSENT;
        } else if (bf_is_asked_to_stop()) {
            idle_waits[stream]++;
        }
    }
    return BF_SENT;
}

BF_API long bf_receive(void *bytes, size_t room) {
    while (!bf_is_asked_to_stop()) {
        if (bf_claim_terminal) bf_claim_terminal();
        bf_is_transferring = true;
        ssize_t received = read(STDIN_FILENO, bytes, room);
        bf_is_transferring = false;
        if (received >= 0 || !can_retry(STDIN_FILENO, POLLIN)) return (long)received;
    }
    return -1;
}

BF_API void bf_unreceive(size_t count) {
    if (count > 0) lseek(STDIN_FILENO, -(off_t)count, SEEK_CUR);
}
#else
#include <stdio.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#endif

BF_API bool bf_open_transfers(void) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    return _isatty(_fileno(stdout));
#else
    return true;
#endif
}

BF_API bf_delivery bf_send(bf_stream stream, const void *bytes, size_t count, size_t *done) {
    FILE *file = stream == BF_ERRORS ? stderr : stdout;
    *done += fwrite((const char *)bytes + *done, 1, count - *done, file);
    return *done == count && fflush(file) == 0 ? BF_SENT : BF_UNSENT;
}

#ifdef _WIN32
BF_API long bf_receive(void *bytes, size_t room) {
    return _read(_fileno(stdin), bytes, (unsigned)room);
}

/* Windows does not say what seeking in anything but a file does. */
BF_API void bf_unreceive(size_t count) {
    struct _stat64 input;
    const bool is_file = _fstat64(_fileno(stdin), &input) == 0 && (input.st_mode & _S_IFMT) == _S_IFREG;
    if (is_file) _lseeki64(_fileno(stdin), -(int64_t)count, SEEK_CUR);
}
#else
/* Asking for more than one byte would wait for all of them. */
BF_API long bf_receive(void *bytes, size_t room) {
    size_t received = fread(bytes, 1, room > 0, stdin);
    return ferror(stdin) ? -1 : (long)received;
}

/* The C library has its own buffer, which a seek gives up. */
BF_API void bf_unreceive(size_t count) {
    fseek(stdin, -(long)count, SEEK_CUR);
}
#endif
#endif
