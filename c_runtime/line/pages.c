#include "pages.h"
#include "../streams/ending.h"

#if BF_POSIX
#include <signal.h>
#include <sys/mman.h>

#ifdef MAP_NORESERVE
#define BF_UNBACKED (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)
#else
#define BF_UNBACKED (MAP_PRIVATE | MAP_ANONYMOUS)
#endif

static bool (*volatile open_on_fault)(uintptr_t);

BF_API uintptr_t bf_reserve_near(uintptr_t place, size_t size) {
    void *pages = mmap((void *)place, size, PROT_NONE, BF_UNBACKED, -1, 0);
    return pages == MAP_FAILED ? 0 : (uintptr_t)pages;
}

BF_API bool bf_reserve_at(uintptr_t place, size_t size) {
    uintptr_t pages = bf_reserve_near(place, size);
    if (pages != 0 && pages != place) munmap((void *)pages, size);
    return pages != 0 && pages == place;
}

BF_API bool bf_close_pages(uintptr_t place, size_t size) {
    return mmap((void *)place, size, PROT_NONE, BF_UNBACKED | MAP_FIXED, -1, 0) != MAP_FAILED;
}

static void on_fault(int number, siginfo_t *fault, void *context) {
    (void)context;
    if (open_on_fault((uintptr_t)fault->si_addr)) return;
    if (bf_restore_terminal) bf_restore_terminal();
    signal(number, SIG_DFL);
    raise(number);
}

BF_API void bf_handle_faults(bool (*open)(uintptr_t address)) {
    struct sigaction action = {.sa_flags = SA_SIGINFO};
    action.sa_sigaction = on_fault;
    open_on_fault = open;
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGSEGV);
    sigaddset(&action.sa_mask, SIGBUS);
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigprocmask(SIG_UNBLOCK, &action.sa_mask, NULL);
    /* The runtime's own checks, as in a scan, then always pass. */
    bf_registers[BF_LINE_START] = INT64_MIN;
    bf_registers[BF_LINE_END] = INT64_MAX;
}
#endif
