/* Runs a command, and writes its peak memory in KiB on standard error. A test cannot measure its own child,
 * whose peak starts as that of the process which forked it. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int count, char **words) {
    if (count < 2) return 2;
    if (fork() == 0) {
        /* A test that gives up kills only this process's parent. */
        alarm(20);
        execv(words[1], words + 1);
        _exit(127);
    }
    int status;
    struct rusage usage;
    if (wait(&status) < 0 || getrusage(RUSAGE_CHILDREN, &usage) != 0) return 2;
#ifdef __APPLE__
    usage.ru_maxrss /= 1024;
#endif
    fprintf(stderr, "%ld\n", usage.ru_maxrss);
    return status != 0;
}
