#include "state.h"
#include "../streams/ending.h"

BF_API_STATE bf_register_file bf_registers = {0};
BF_API_STATE size_t bf_cell_bytes = 1;
BF_API_STATE size_t bf_memory_left = 0;
BF_API_STATE uint64_t bf_work = 0;
BF_API_STATE int64_t bf_level = 0;

BF_API_STATE const char *bf_memory_advice = NULL;
BF_API_STATE const char *(*bf_explain_growth)(void) = NULL;
BF_API_STATE int64_t bf_tapes_climbed = 0;
BF_API_STATE int64_t (*bf_count_tapes_above)(void) = NULL;

BF_STATE bool is_limit_beyond_reach;

BF_API void bf_open_memory(int64_t cell_bytes, int64_t max_memory) {
    /* The rest keeps the allowance plus a margin from overflowing. */
    const uint64_t most = SIZE_MAX - SIZE_MAX / 8;
    is_limit_beyond_reach = (uint64_t)max_memory > most;
    bf_cell_bytes = (size_t)cell_bytes;
    bf_memory_left = (size_t)(is_limit_beyond_reach ? most : (uint64_t)max_memory);
}

/* WebAssembly has no timer, and a plain walk does not poll. */
BF_API void bf_expect_growth(void) {
#if defined(__wasi__) && !defined(BF_LIBRARY)
    if (bf_send_waiting_output) bf_send_waiting_output();
#endif
}

static _Noreturn void fail_for_memory(const char *message) {
    bf_fail(BF_NO_MEMORY, message, bf_memory_advice || !bf_explain_growth ? bf_memory_advice : bf_explain_growth());
}

BF_API _Noreturn void bf_fail_at_memory_limit(void) {
    if (is_limit_beyond_reach) bf_fail_without_memory();
    fail_for_memory("out of memory: the program needs more than --max-memory allows");
}

BF_API _Noreturn void bf_fail_without_memory(void) {
    fail_for_memory("out of memory: the system has no more to give, though --max-memory allows it");
}
