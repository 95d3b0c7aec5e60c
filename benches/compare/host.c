/* Runs the library `program` on the standard streams, or with an argument calls it so many times on no input. */
#include "program.h"

#include <stdlib.h>
#include <unistd.h>

static ptrdiff_t read_input(void *user, void *to, size_t most) {
    (void)user;
    return read(STDIN_FILENO, to, most);
}

static ptrdiff_t write_output(void *user, const void *from, size_t count) {
    (void)user;
    return write(STDOUT_FILENO, from, count);
}

int main(int count, char **arguments) {
    if (count == 1) return program(&(struct bfc_host){.read = read_input, .write = write_output});
    for (int calls = atoi(arguments[1]); calls > 0; calls--)
        if (program(NULL) != BFC_OK) return 1;
    return 0;
}
