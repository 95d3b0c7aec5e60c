#include "polling.h"
#include "output.h"

#include <time.h>

enum { ITERATIONS_PER_POLL = BF_THRESHOLD(1 << 14, 1, 3), POLL_FLUSHES_PER_SECOND = 50 };

/* Whether a new share of a second has begun since it was last asked. */
static bool is_time_to_flush(void) {
#ifdef __wasi__
    static int64_t last_share;
    struct timespec now;
    if (!timespec_get(&now, TIME_UTC)) return true;
    const int64_t share = now.tv_sec * POLL_FLUSHES_PER_SECOND + now.tv_nsec / (1000000000 / POLL_FLUSHES_PER_SECOND);
    if (share == last_share) return false;
    last_share = share;
#endif
    return true;
}

BF_API BF_NOINLINE void bf_poll(void) {
    bf_registers[BF_COUNTDOWN] = ITERATIONS_PER_POLL;
    if (bf_is_output_waiting() && is_time_to_flush()) bf_flush();
}
