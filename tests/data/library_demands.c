/* Asks of three libraries all that a host may. `echo` copies its input, `hog` fills memory and `spin` never ends. */
#include "echo.h"
#include "hog.h"
#include "spin.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static struct bfc_error error;
static size_t written;

static ptrdiff_t read_for_ever(void *user, void *to, size_t most) {
    (void)user;
    memset(to, 'x', most);
    return (ptrdiff_t)most;
}

static ptrdiff_t fail_to_read(void *user, void *to, size_t most) {
    (void)user, (void)to, (void)most;
    return -1;
}

/* `user` points at the bytes that there is room for. */
static ptrdiff_t write_until_full(void *user, const void *from, size_t count) {
    const size_t room = *(size_t *)user - written;
    assert(*(const char *)from == 'x');
    written += count < room ? count : room;
    return room == 0 ? -1 : (ptrdiff_t)(count < room ? count : room);
}

static int stop_at_last(void *user) {
    return --*(int *)user == 0;
}

static int call_others(void *user) {
    (void)user;
    assert(spin(NULL) == BFC_BUSY);
    assert(echo(NULL) == BFC_OK);
    return 1;
}

/* The leak sanitizer cannot see these. It is 0 where the system does not say. */
static long mapped_pages(void) {
    long pages = 0;
    FILE *sizes = fopen("/proc/self/statm", "r");
    if (!sizes) return 0;
    assert(fscanf(sizes, "%ld", &pages) == 1);
    fclose(sizes);
    return pages;
}

int main(void) {
    const long pages_at_first = mapped_pages();
    /* Each end is met many times, so that whatever one leaves behind would show. */
    for (int round = 0; round < 20; round++) {
        size_t room = 10000;
        written = 0;
        assert(echo(&(struct bfc_host){&room, read_for_ever, write_until_full, .error = &error}) == BFC_STREAM_FAILURE);
        assert(written == room && strstr(error.message, "cannot write") && !error.file);
        assert(echo(&(struct bfc_host){.read = fail_to_read, .error = &error}) == BFC_STREAM_FAILURE);
        assert(strstr(error.message, "cannot read"));
        assert(echo(&(struct bfc_host){.read = read_for_ever}) == BFC_OUTPUT_LIMIT);
        assert(echo(&(struct bfc_host){.error = &error}) == BFC_OK && error.kind == BFC_OK && !error.message[0]);

        assert(hog(&(struct bfc_host){.max_memory = 8 << 20, .error = &error}) == BFC_NO_MEMORY);
        assert(strstr(error.message, "out of memory"));

        int patience = 3;
        assert(spin(&(struct bfc_host){&patience, .should_stop = stop_at_last}) == BFC_STOPPED && patience == 0);
        assert(spin(&(struct bfc_host){.should_stop = call_others}) == BFC_STOPPED);
    }
    for (int round = 0; round < 10000; round++) assert(echo(NULL) == BFC_OK);
    assert(mapped_pages() - pages_at_first < 5000);
    return 0;
}
