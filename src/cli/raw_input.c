/* The runtime's handling of a raw terminal, for `raw_input.rs`. */
#define BF_WHOLE_PROGRAM
#include "../../c_runtime/streams/ending.c"
#include "../../c_runtime/streams/signals.c"
#include "../../c_runtime/streams/terminal.c"
#include "../../c_runtime/streams/transfer.c"

void bfc_make_input_raw(void) {
    bf_make_input_raw();
}

void bfc_claim_terminal(void) {
    if (bf_claim_terminal) bf_claim_terminal();
}

void bfc_restore_terminal(void) {
    if (bf_restore_terminal) bf_restore_terminal();
}
