/* Calls the library `program` twice on each of two threads, on the same input, and then ends as its executable would. It
 * aborts if the calls differ. One thread moves a few bytes at a time. */
#include "program.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t most_at_once, input_used, output_size;
    char *output;
    struct bfc_error error;
} call;

static char input[1 << 24];
static size_t input_size;

static ptrdiff_t read_input(void *user, void *to, size_t most) {
    call *own = user;
    if (most > own->most_at_once) most = own->most_at_once;
    if (most > input_size - own->input_used) most = input_size - own->input_used;
    memcpy(to, input + own->input_used, most);
    own->input_used += most;
    return (ptrdiff_t)most;
}

static ptrdiff_t write_output(void *user, const void *from, size_t count) {
    call *own = user;
    if (count > own->most_at_once) count = own->most_at_once;
    own->output = realloc(own->output, own->output_size + count);
    memcpy(own->output + own->output_size, from, count);
    own->output_size += count;
    return (ptrdiff_t)count;
}

static void *call_twice(void *pair) {
    for (call *own = pair; own < (call *)pair + 2; own++) {
        const struct bfc_host host = {own, read_input, write_output, .error = &own->error};
        const int status = program(&host);
        if (status != (int)own->error.kind) abort();
    }
    return NULL;
}

int main(void) {
    input_size = fread(input, 1, sizeof input, stdin);
    call calls[4] = {{.most_at_once = SIZE_MAX}, {.most_at_once = SIZE_MAX}, {.most_at_once = 1000}, {.most_at_once = 37}};
    pthread_t thread;
    if (pthread_create(&thread, NULL, call_twice, calls + 2) != 0) abort();
    call_twice(calls);
    pthread_join(thread, NULL);

    const call *first = calls;
    for (call *other = calls + 1; other < calls + 4; other++) {
        if (other->output_size != first->output_size || other->error.kind != first->error.kind) abort();
        if (other->output && memcmp(other->output, first->output, first->output_size) != 0) abort();
        free(other->output);
    }
    if (first->output) fwrite(first->output, 1, first->output_size, stdout);
    free(first->output);
    if (first->error.file) fprintf(stderr, "%s:%ld:%ld: ", first->error.file, first->error.line, first->error.column);
    if (first->error.kind != BFC_OK) fprintf(stderr, "error: %s\n", first->error.message);
    return first->error.kind != BFC_OK;
}
