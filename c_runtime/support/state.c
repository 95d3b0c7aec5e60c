#include "state.h"
#include "../streams/ending.h"

#include <string.h>

BF_API int64_t bf_registers[BF_REGISTER_COUNT] = {0};
BF_API size_t bf_cell_bytes = 1;
BF_API size_t bf_memory_left = 0;
BF_API int64_t bf_level = 0;

static bool is_limit_beyond_reach;

BF_API void bf_open_memory(int64_t cell_bytes, int64_t max_memory) {
    /* The rest keeps the allowance plus a margin from overflowing. */
    const uint64_t most = SIZE_MAX - SIZE_MAX / 8;
    is_limit_beyond_reach = (uint64_t)max_memory > most;
    bf_cell_bytes = (size_t)cell_bytes;
    bf_memory_left = (size_t)(is_limit_beyond_reach ? most : (uint64_t)max_memory);
}

BF_API _Noreturn void bf_fail_at_memory_limit(void) {
    if (is_limit_beyond_reach) bf_fail_without_memory();
    bf_fail("out of memory: the program needs more than --max-memory allows");
}

BF_API _Noreturn void bf_fail_without_memory(void) {
    bf_fail("out of memory: the system has no more to give, though --max-memory allows it");
}

typedef union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
} any_cell;

BF_API uint64_t bf_load(const void *cell) {
    any_cell value;
    switch (bf_cell_bytes) {
    case 1: return memcpy(&value, cell, 1), value.u8;
    case 2: return memcpy(&value, cell, 2), value.u16;
    case 4: return memcpy(&value, cell, 4), value.u32;
    default: return memcpy(&value, cell, 8), value.u64;
    }
}

BF_API void bf_store(void *cell, uint64_t value) {
    switch (bf_cell_bytes) {
    case 1: memcpy(cell, &(uint8_t){(uint8_t)value}, 1); break;
    case 2: memcpy(cell, &(uint16_t){(uint16_t)value}, 2); break;
    case 4: memcpy(cell, &(uint32_t){(uint32_t)value}, 4); break;
    default: memcpy(cell, &value, 8);
    }
}

BF_API int64_t bf_add_count(void *cell, int64_t change) {
    if (change == 0) return 0;
    uint64_t old = bf_load(cell);
    bf_store(cell, old + (uint64_t)change);
    return (bf_load(cell) != 0) - (old != 0);
}
