#include "line.h"

#include <stdlib.h>
#include <string.h>

/* A multiple of every page size. This much on each side of the start is not counted as memory used. */
enum { LINE_UNIT = 1 << 16 };

static size_t whole_units(size_t bytes) {
    return (bytes + LINE_UNIT - 1) / LINE_UNIT * LINE_UNIT;
}

/* The memory in use, which on a checked line includes a margin at each end. */
static unsigned char *line_start, *line_end;
static size_t line_margin;

/* Takes at least `needed` bytes from the allowance, and up to `wanted`. */
static size_t line_growth(size_t needed, size_t wanted) {
    size_t allowed = bf_memory_left / LINE_UNIT * LINE_UNIT;
    size_t growth = whole_units(needed > wanted ? needed : wanted);
    if (needed > allowed) bf_fail_at_memory_limit();
    if (growth > allowed) growth = allowed;
    bf_memory_left -= growth;
    return growth;
}

static void place_checked_line(unsigned char *start, size_t size) {
    line_start = start;
    line_end = start + size;
    bf_registers[BF_LINE_START] = (int64_t)(uintptr_t)(line_start + line_margin);
    bf_registers[BF_LINE_END] = (int64_t)(uintptr_t)(line_end - line_margin);
}

BF_API void *bf_line_open_checked(int64_t reach) {
    if ((uint64_t)reach > SIZE_MAX / 16) bf_fail_without_memory();
    line_margin = whole_units((size_t)reach);
    size_t side = line_margin + LINE_UNIT;
    unsigned char *start = calloc(2, side);
    if (!start) bf_fail_without_memory();
    place_checked_line(start, 2 * side);
    return start + side;
}

BF_API BF_NOINLINE void *bf_line_grow(void *pointer) {
    size_t size = (size_t)(line_end - line_start), at = (size_t)((unsigned char *)pointer - line_start);
    bool is_before = at < line_margin;
    size_t growth = line_growth(is_before ? line_margin - at : at + line_margin + 1 - size, size / 2);
    unsigned char *start = realloc(line_start, size + growth);
    if (!start) bf_fail_without_memory();
    if (is_before) memmove(start + growth, start, size);
    memset(is_before ? start : start + size, 0, growth);
    place_checked_line(start, size + growth);
    return start + at + (is_before ? growth : 0);
}

#if BF_GUARD_PAGES
#include <signal.h>
#include <sys/mman.h>

/* Address space for the line to grow into. Its last `line_margin` bytes each way stay closed. */
static unsigned char *reserved_start, *reserved_end;

static void open_pages(unsigned char *start, size_t size) {
    if (mprotect(start, size, PROT_READ | PROT_WRITE) != 0) bf_fail_without_memory();
}

static void grow_on_fault(int number, siginfo_t *fault, void *context) {
    (void)context;
    uintptr_t address = (uintptr_t)fault->si_addr;
    bool is_before = address >= (uintptr_t)reserved_start && address < (uintptr_t)line_start;
    bool is_after = address >= (uintptr_t)line_end && address < (uintptr_t)reserved_end;
    if (!is_before && !is_after) {
        signal(number, SIG_DFL);
        raise(number);
        return;
    }
    size_t needed = is_before ? (uintptr_t)line_start - address : address + 1 - (uintptr_t)line_end;
    size_t room = (size_t)(is_before ? line_start - reserved_start : reserved_end - line_end) - line_margin;
    size_t wanted = (size_t)(line_end - line_start) / 8;
    size_t growth = line_growth(needed, wanted < room ? wanted : room);
    if (growth > room) bf_fail_without_memory();
    if (is_before) line_start -= growth;
    open_pages(is_before ? line_start : line_end, growth);
    if (is_after) line_end += growth;
}

/* The whole allowance may be spent on either side, unless address space is scarcer. */
static void reserve_line(void) {
    for (size_t units = whole_units(bf_memory_left) / LINE_UNIT + 1; units > 0; units -= (units + 3) / 4) {
        size_t size = 2 * (units * LINE_UNIT + line_margin);
        void *reserved = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (reserved == MAP_FAILED) continue;
        reserved_start = reserved;
        reserved_end = reserved_start + size;
        return;
    }
    bf_fail_without_memory();
}

static void handle_faults(void) {
    struct sigaction action = {.sa_flags = SA_SIGINFO};
    action.sa_sigaction = grow_on_fault;
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGSEGV);
    sigaddset(&action.sa_mask, SIGBUS);
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigprocmask(SIG_UNBLOCK, &action.sa_mask, NULL);
}

BF_API void *bf_line_open(int64_t reach, int64_t travel) {
    if ((uint64_t)reach + (uint64_t)travel > SIZE_MAX / 16) bf_fail_without_memory();
    line_margin = whole_units((size_t)reach + (size_t)travel);
    reserve_line();
    handle_faults();
    line_start = reserved_start + (reserved_end - reserved_start) / 2 - LINE_UNIT;
    line_end = line_start + 2 * LINE_UNIT;
    open_pages(line_start, 2 * LINE_UNIT);
    return line_start + LINE_UNIT;
}
#else
BF_API void *bf_line_open(int64_t reach, int64_t travel) {
    (void)travel;
    return bf_line_open_checked(reach);
}
#endif
