#include "sampling.h"
#include "ending.h"
#include "signals.h"
#include "transfer.h"

#if BF_POSIX
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { SAMPLE_MICROSECONDS = 500, SAMPLES_PER_WRITE = 42, PEAK_MEMORY_SAMPLE = 2 };

static int samples_descriptor;
static int64_t last_sample_time;

/* A write wakes bfc, which costs more than a sample does. Every system sends this much to a pipe in one piece. */
static uint32_t waiting_samples[SAMPLES_PER_WRITE][3];
static bf_shared waiting_count, is_sampling_over;

static void send_samples(void) {
    while (write(samples_descriptor, waiting_samples, (size_t)waiting_count * sizeof *waiting_samples) < 0 && errno == EINTR) continue;
    waiting_count = 0;
}

static void add_sample(uint32_t position, uint32_t kind, uint32_t amount) {
    memcpy(waiting_samples[waiting_count], (uint32_t[]){position, kind, amount}, sizeof *waiting_samples);
    waiting_count = waiting_count + 1;
    if (waiting_count == SAMPLES_PER_WRITE) send_samples();
}

static int64_t processor_microseconds(void) {
    struct timespec now = {0, 0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static void take_sample(int number) {
    (void)number;
    const int error = errno;
    const int64_t now = processor_microseconds(), spent = now - last_sample_time;
    last_sample_time = now;
    if (!bf_is_transferring && !is_sampling_over)
        add_sample((uint32_t)BF_VOLATILE_REGISTER(BF_POSITION), (uint32_t)BF_VOLATILE_REGISTER(BF_IN_STORAGE), (uint32_t)spent);
    errno = error;
}

/* The figure that a parent can ask for starts at the parent's own. This is safe in a signal handler. */
static void add_peak_memory(void) {
    static char status[4096];
    const int descriptor = open("/proc/self/status", O_RDONLY);
    if (descriptor < 0) return;
    const char *field = read(descriptor, status, sizeof status - 1) > 0 ? strstr(status, "VmHWM:") : NULL;
    close(descriptor);
    if (!field) return;
    uint32_t kibibytes = 0;
    for (; *field != '\n' && *field != '\0'; field++)
        if (*field >= '0' && *field <= '9') kibibytes = 10 * kibibytes + (uint32_t)(*field - '0');
    add_sample(0, PEAK_MEMORY_SAMPLE, kibibytes);
}

static void finish_sampling(void) {
    is_sampling_over = true;
    add_peak_memory();
    send_samples();
}

/* A timer of processor time ticks too seldom for a short run, so this one counts real time. */
BF_API void bf_start_sampling(void) {
    const char *descriptor = getenv("BFC_SAMPLES");
    if (!descriptor) return;
    samples_descriptor = atoi(descriptor);
    bf_say_goodbye = finish_sampling;
    last_sample_time = processor_microseconds();
    bf_tick_in_real_time(take_sample, SAMPLE_MICROSECONDS);
}
#else
BF_API void bf_start_sampling(void) {}
#endif
