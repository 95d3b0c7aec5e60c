/* The standard streams, unbuffered. A transfer that is interrupted, short or would block is retried. */
#ifndef BF_TRANSFER_H
#define BF_TRANSFER_H

#include "signals.h"

typedef enum { BF_OUTPUT = 1, BF_ERRORS = 2 } bf_stream;
typedef enum { BF_SENT, BF_NO_READER, BF_NO_SPACE, BF_UNSENT } bf_delivery;

/* If set, called before each read and now and then between them: a shell may bring a running job to the
 * foreground without any signal. */
BF_EXTERN bf_hook bf_claim_terminal;

/* Whether the program is in a read or a write, where it may wait for any time. */
BF_EXTERN bf_shared bf_is_transferring;

/* Makes the streams binary, and says whether output goes to a terminal. Standard C cannot tell. */
BF_API bool bf_open_transfers(void);

/* Adds what it sends to `*done`, until that is `count`. Safe in a signal handler. A program that has been
 * asked to stop gives up on a reader that takes nothing. */
BF_API bf_delivery bf_send(bf_stream stream, const void *bytes, size_t count, size_t *done);

/* Returns how many bytes arrived, which is 0 at the end of input. Returns -1 if it cannot read, or if the program
 * has been asked to stop. */
BF_API long bf_receive(void *bytes, size_t room);

/* Leaves the last `count` bytes received for the next reader, if the input is a file. */
BF_API void bf_unreceive(size_t count);

#endif
