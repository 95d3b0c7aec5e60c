/* Linked with --wrap, makes every read and write fail twice and then move only a few bytes. */
#include <errno.h>
#include <unistd.h>

ssize_t __real_read(int descriptor, void *bytes, size_t count);
ssize_t __real_write(int descriptor, const void *bytes, size_t count);

static int fails(void) {
    static unsigned calls;
    errno = ++calls % 3 == 1 ? EINTR : EAGAIN;
    return calls % 3 != 0;
}

ssize_t __wrap_read(int descriptor, void *bytes, size_t count) {
    return fails() ? -1 : __real_read(descriptor, bytes, count < 17 ? count : 17);
}

ssize_t __wrap_write(int descriptor, const void *bytes, size_t count) {
    return fails() ? -1 : __real_write(descriptor, bytes, count < 5 ? count : 5);
}
