#include "handover.h"
#include "ending.h"
#include "input.h"
#include "output.h"

#include <stdio.h>
#include <stdlib.h>

/* This is kept here so that a leak checker can see it. */
static void *volatile earlier_input;

static FILE *open_earlier_input(char *place) {
    const int descriptor = (int)strtol(place, &place, 10);
#if BF_POSIX
    return fdopen(descriptor, "rb");
#else
    (void)descriptor;
    return fopen(place + 1, "rb");
#endif
}

BF_API void bf_take_over(void) {
    char *label = getenv("BFC_HANDOVER");
    if (!label) return;
    bf_skip_output((size_t)strtoull(label, &label, 10));
    if (strtol(label, &label, 10) != 0) bf_close_input();
    const size_t length = (size_t)strtoull(label, &label, 10);
    if (length == 0) return;

    FILE *file = open_earlier_input(label);
    earlier_input = malloc(length);
    if (!file || !earlier_input || fread(earlier_input, 1, length, file) != length)
        bf_fail(BF_STREAM_FAILURE, "cannot read the input again", NULL);
    fclose(file);
    bf_prepend_input(earlier_input, (int64_t)length);
}
