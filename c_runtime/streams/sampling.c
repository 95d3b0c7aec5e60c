#include "sampling.h"
#include "ending.h"
#include "signals.h"
#include "transfer.h"

#include <stdlib.h>

static uint64_t *loop_counts;

static void open_loop_counts(int64_t counters) {
    loop_counts = calloc((size_t)counters + 1, sizeof *loop_counts);
    if (!loop_counts) bf_fail_without_memory();
    bf_registers.loop_counts = (int64_t)(uintptr_t)loop_counts;
}

#if BF_POSIX
#define BF_VOLATILE_REGISTER(name) (*(volatile int64_t *)&bf_registers.name)

#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

enum { SAMPLE_MICROSECONDS = 500, SAMPLES_PER_WRITE = 42, PEAK_MEMORY_SAMPLE = 2 };

static int samples_descriptor;
static int64_t last_sample_time, counter_count;
static const int32_t *counter_labels;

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
        add_sample((uint32_t)BF_VOLATILE_REGISTER(position), (uint32_t)BF_VOLATILE_REGISTER(in_storage), (uint32_t)spent);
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

static void add_loop_counts(void) {
    for (int64_t i = 0; i < counter_count; i++) {
        const uint32_t position = (uint32_t)counter_labels[2 * i], kind = (uint32_t)counter_labels[2 * i + 1];
        const uint64_t count = loop_counts[i];
        if (count != 0) add_sample(position, kind, (uint32_t)count);
        if (count >> 32 != 0) add_sample(position, kind + 1, (uint32_t)(count >> 32));
    }
}

static void finish_sampling(void) {
    is_sampling_over = true;
    add_loop_counts();
    add_peak_memory();
    send_samples();
}

/* A timer of processor time ticks too seldom for a short run, so this one counts real time. */
BF_API void bf_start_sampling(const void *labels, int64_t counters) {
    open_loop_counts(counters);
    counter_labels = labels;
    counter_count = counters;
    const char *descriptor = getenv("BFC_SAMPLES");
    if (!descriptor) return;
    samples_descriptor = atoi(descriptor);
    bf_say_goodbye = finish_sampling;
    last_sample_time = processor_microseconds();
    bf_tick_in_real_time(take_sample, SAMPLE_MICROSECONDS);
}
#else
BF_API void bf_start_sampling(const void *labels, int64_t counters) {
    (void)labels;
    open_loop_counts(counters);
}
#endif
