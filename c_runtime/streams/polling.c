#include "polling.h"
#include "output.h"

#include <time.h>

enum { ITERATIONS_PER_POLL = BF_THRESHOLD(1 << 14, 1, 3), MILLISECONDS_PER_FLUSH = 20 };

BF_API_STATE void (*bf_on_poll)(void) = NULL;

BF_API int64_t bf_milliseconds(void) {
#ifdef __wasi__
    struct timespec now = {0, 0};
    timespec_get(&now, TIME_UTC);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
#else
    return (int64_t)clock() * 1000 / CLOCKS_PER_SEC;
#endif
}

/* Each write is dear in WebAssembly, so there it waits until a new period has begun. */
static bool is_time_to_flush(void) {
#ifdef __wasi__
    static int64_t last_period;
    const int64_t period = bf_milliseconds() / MILLISECONDS_PER_FLUSH;
    if (period == last_period) return false;
    last_period = period;
#endif
    return true;
}

BF_API BF_NOINLINE void bf_poll(void) {
    bf_registers.countdown = ITERATIONS_PER_POLL;
    if (bf_is_output_waiting() && is_time_to_flush()) bf_flush();
    if (bf_on_poll) bf_on_poll();
}
