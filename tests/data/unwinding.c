/* Linked with --wrap=main and --wrap=bf_put, this unwinds the stack at each write. It exits with 9 unless that
 * leads back to the caller of main. */
#include <stdint.h>
#include <stdlib.h>
#include <unwind.h>

int __real_main(void);
void __real_bf_put(int64_t byte);

static void *caller_of_main;

static _Unwind_Reason_Code look_at_frame(struct _Unwind_Context *frame, void *is_found) {
    if ((void *)_Unwind_GetIP(frame) != caller_of_main) return _URC_NO_REASON;
    *(int *)is_found = 1;
    return _URC_END_OF_STACK;
}

void __wrap_bf_put(int64_t byte) {
    int is_found = 0;
    _Unwind_Backtrace(look_at_frame, &is_found);
    if (!is_found) exit(9);
    __real_bf_put(byte);
}

int __wrap_main(void) {
    caller_of_main = __builtin_return_address(0);
    return __real_main();
}
