/* What a library that bfc has compiled needs from its host. Zero is the default for each field. */
#ifndef BFC_HOST_H
#define BFC_HOST_H

#include <stddef.h>
#include <stdint.h>

/* What a call returns. */
enum bfc_status {
    BFC_OK = 0,
    BFC_FAULT = 1,          /* a step into a wall, an overflow, or input that is not a number */
    BFC_STOPPED = 2,        /* the host asked for that */
    BFC_OUTPUT_LIMIT = 4,   /* it wrote more than --max-output allows */
    BFC_NO_MEMORY = 5,      /* it reached its limit, or the system's */
    BFC_STREAM_FAILURE = 6, /* `read` or `write` failed */
    BFC_BUSY = 7            /* a call of the same library is under way on this thread */
};

struct bfc_error {
    enum bfc_status kind;
    /* The place in the source, counted from 1. If there is none, these are null and 0. */
    const char *file;
    long line, column;
    char message[256];
};

struct bfc_host {
    /* This is passed to each function. */
    void *user;
    /* Returns the bytes read: 0 at the end, negative on failure. By default there is no input. */
    ptrdiff_t (*read)(void *user, void *to, size_t most);
    /* Returns the bytes taken, which is at least one unless it fails. By default output is dropped. */
    ptrdiff_t (*write)(void *user, const void *from, size_t count);
    /* The bytes that the program's storage may take. The default is that of --max-memory. */
    uint64_t max_memory;
    /* This is asked now and then, on the calling thread. Anything but 0 ends the call. */
    int (*should_stop)(void *user);
    /* If it is given, each call fills this in. */
    struct bfc_error *error;
};

#endif
