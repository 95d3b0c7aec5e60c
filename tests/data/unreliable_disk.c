/* Preloaded, this makes every sync fail with the code in SYNC_ERROR, or kills the process at the sync or
 * truncation whose number is in FATAL_CALL. */
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static void count_call(void) {
    static int calls;
    const char *fatal = getenv("FATAL_CALL");
    if (fatal && ++calls == atoi(fatal)) raise(SIGKILL);
}

int fdatasync(int descriptor) {
    const char *error = getenv("SYNC_ERROR");
    count_call();
    if (!error) return (int)syscall(SYS_fdatasync, descriptor);
    errno = atoi(error);
    return -1;
}

int ftruncate64(int descriptor, off64_t length) {
    count_call();
    return (int)syscall(SYS_ftruncate, descriptor, length);
}
