/* A library's streams are its host's functions. */
#include "../streams/transfer.h"
#include "call.h"

BF_API_STATE bf_hook bf_claim_terminal = NULL;

BF_API bool bf_open_transfers(void) {
    return false;
}

BF_API bf_delivery bf_send(bf_stream stream, const void *bytes, size_t count, size_t *done) {
    if (stream != BF_OUTPUT || !bf_host->write) *done = count;
    while (*done < count) {
        const ptrdiff_t sent = bf_host->write(bf_host->user, (const char *)bytes + *done, count - *done);
        if (sent <= 0 || (size_t)sent > count - *done) return BF_UNSENT;
        *done += (size_t)sent;
    }
    return BF_SENT;
}

BF_API long bf_receive(void *bytes, size_t room) {
    const ptrdiff_t received = bf_host->read ? bf_host->read(bf_host->user, bytes, room) : 0;
    return received < 0 || (size_t)received > room ? -1 : (long)received;
}

BF_API void bf_unreceive(size_t count) {
    (void)count;
}
