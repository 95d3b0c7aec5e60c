#include "pages.h"
#include "../streams/ending.h"

#if BF_PAGES
static bool (*volatile open_on_fault)(uintptr_t);

#if BF_POSIX
#include <signal.h>
#include <sys/mman.h>

#ifdef MAP_NORESERVE
#define BF_UNBACKED (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)
#else
#define BF_UNBACKED (MAP_PRIVATE | MAP_ANONYMOUS)
#endif

/* Some kernels pass over a hint that is free, to align a large mapping. These flags forbid that. */
#if defined(MAP_FIXED_NOREPLACE)
#define BF_EXACTLY_THERE MAP_FIXED_NOREPLACE
#elif defined(MAP_EXCL)
#define BF_EXACTLY_THERE (MAP_FIXED | MAP_EXCL)
#else
#define BF_EXACTLY_THERE 0
#endif

static uintptr_t reserve_pages(uintptr_t place, size_t size, bool is_exact) {
    void *pages = mmap((void *)place, size, PROT_NONE, BF_UNBACKED | (is_exact ? BF_EXACTLY_THERE : 0), -1, 0);
    return pages == MAP_FAILED ? 0 : (uintptr_t)pages;
}

BF_API void bf_unreserve(uintptr_t place, size_t size) {
    munmap((void *)place, size);
}

BF_API bool bf_open_pages(uintptr_t place, size_t size) {
    return mprotect((void *)place, size, PROT_READ | PROT_WRITE) == 0;
}

static bool map_afresh(uintptr_t place, size_t size) {
    return mmap((void *)place, size, PROT_NONE, BF_UNBACKED | MAP_FIXED, -1, 0) != MAP_FAILED;
}

BF_API bool bf_close_unit(uintptr_t place) {
    return map_afresh(place, BF_LINE_UNIT);
}

/* A table is freed only when all that it maps is replaced at once. An upper table maps a gibibyte. */
BF_API void bf_free_page_tables(uintptr_t first, uintptr_t last, uintptr_t floor, uintptr_t ceiling) {
    const uintptr_t span = (uintptr_t)1 << 30;
    uintptr_t start = first / span * span, end = last / span * span + span;
    if (start < floor) start = floor;
    if (end > ceiling) end = ceiling;
    if (!map_afresh(start, end - start)) bf_fail_without_memory();
}

static void on_fault(int number, siginfo_t *fault, void *context) {
    (void)context;
    const int64_t was_in_storage = bf_registers.in_storage;
    bf_registers.in_storage = true;
    const bool is_opened = open_on_fault((uintptr_t)fault->si_addr);
    bf_registers.in_storage = was_in_storage;
    if (is_opened) return;
    if (bf_restore_terminal) bf_restore_terminal();
    signal(number, SIG_DFL);
    raise(number);
}

static void catch_faults(void) {
    struct sigaction action = {.sa_flags = SA_SIGINFO};
    action.sa_sigaction = on_fault;
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGSEGV);
    sigaddset(&action.sa_mask, SIGBUS);
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigprocmask(SIG_UNBLOCK, &action.sa_mask, NULL);
}
#else
/* What is needed of <windows.h>, whose macros would clash with a program's names. */
enum { WIN_COMMIT = 0x1000, WIN_RESERVE = 0x2000, WIN_DECOMMIT = 0x4000, WIN_RELEASE = 0x8000 };
enum { WIN_NO_ACCESS = 1, WIN_READ_WRITE = 4, WIN_RESUME = -1, WIN_PASS_ON = 0 };
#define WIN_ACCESS_VIOLATION 0xC0000005u

typedef struct {
    uint32_t code, flags;
    void *cause, *instruction;
    uint32_t detail_count;
    uintptr_t access, address;
} win_exception;

__declspec(dllimport) void *VirtualAlloc(void *place, size_t size, unsigned long how, unsigned long access);
__declspec(dllimport) int VirtualFree(void *place, size_t size, unsigned long how);
__declspec(dllimport) void *AddVectoredExceptionHandler(unsigned long is_first, long (*handler)(win_exception **));

static uintptr_t reserve_pages(uintptr_t place, size_t size, bool is_exact) {
    void *pages = VirtualAlloc((void *)place, size, WIN_RESERVE, WIN_NO_ACCESS);
    return (uintptr_t)(pages || is_exact ? pages : VirtualAlloc(NULL, size, WIN_RESERVE, WIN_NO_ACCESS));
}

BF_API void bf_unreserve(uintptr_t place, size_t size) {
    (void)size;
    VirtualFree((void *)place, 0, WIN_RELEASE);
}

/* One call cannot span two reservations, and a unit never does. */
BF_API bool bf_open_pages(uintptr_t place, size_t size) {
    for (size_t done = 0; done < size; done += BF_LINE_UNIT) {
        const size_t part = size - done < BF_LINE_UNIT ? size - done : BF_LINE_UNIT;
        if (!VirtualAlloc((void *)(place + done), part, WIN_COMMIT, WIN_READ_WRITE)) return false;
    }
    return true;
}

BF_API bool bf_close_unit(uintptr_t place) {
    return VirtualFree((void *)place, BF_LINE_UNIT, WIN_DECOMMIT);
}

/* Windows has no way to ask for this. */
BF_API void bf_free_page_tables(uintptr_t first, uintptr_t last, uintptr_t floor, uintptr_t ceiling) {
    (void)first, (void)last, (void)floor, (void)ceiling;
}

static long on_exception(win_exception **exception) {
    const bool is_fault = (*exception)->code == WIN_ACCESS_VIOLATION;
    return is_fault && open_on_fault((*exception)->address) ? WIN_RESUME : WIN_PASS_ON;
}

static void catch_faults(void) {
    if (!AddVectoredExceptionHandler(true, on_exception)) bf_fail_without_memory();
}
#endif

BF_API uintptr_t bf_reserve_near(uintptr_t place, size_t size) {
    return reserve_pages(place, size, false);
}

BF_API bool bf_reserve_at(uintptr_t place, size_t size) {
    const uintptr_t pages = reserve_pages(place, size, true);
    if (pages != 0 && pages != place) bf_unreserve(pages, size);
    return pages != 0 && pages == place;
}

BF_API void bf_handle_faults(bool (*open)(uintptr_t address)) {
    open_on_fault = open;
    catch_faults();
    /* The runtime's own checks, as in a scan, then always pass. */
    bf_registers.line_start = INT64_MIN;
    bf_registers.line_end = INT64_MAX;
}
#endif
