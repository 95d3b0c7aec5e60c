/* What all kinds of storage share. */
#ifndef BF_STATE_H
#define BF_STATE_H

#include "portable.h"
#include "registers.h"

#include <string.h>

BF_EXTERN bf_register_file bf_registers;
BF_EXTERN size_t bf_cell_bytes;
/* What is left of --max-memory. */
BF_EXTERN size_t bf_memory_left;

/* If set, these give the help that goes with running out. The first is preferred. */
BF_EXTERN const char *bf_memory_advice;
BF_EXTERN const char *(*bf_explain_growth)(void);

/* For that help: the tapes that were made by leaving the topmost, and those above the current one. */
BF_EXTERN int64_t bf_tapes_climbed;
BF_EXTERN int64_t (*bf_count_tapes_above)(void);

/* What storage has done so far, in about the time that it takes to scan a byte. */
BF_EXTERN uint64_t bf_work;
enum { BF_LOOKUP_WORK = 256 };

/* Levels below the first tape. */
BF_EXTERN int64_t bf_level;

BF_API void bf_open_memory(int64_t cell_bytes, int64_t max_memory);

/* Call this before storage grows. In WebAssembly it sends waiting output, which an endless walk would hold back. */
BF_API void bf_expect_growth(void);

BF_API _Noreturn void bf_fail_at_memory_limit(void);
BF_API _Noreturn void bf_fail_without_memory(void);

typedef union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
} bf_any_cell;

BF_INLINE uint64_t bf_load_bytes(const void *cell, size_t bytes) {
    bf_any_cell value;
    switch (bytes) {
    case 1: return memcpy(&value, cell, 1), value.u8;
    case 2: return memcpy(&value, cell, 2), value.u16;
    case 4: return memcpy(&value, cell, 4), value.u32;
    default: return memcpy(&value, cell, 8), value.u64;
    }
}

BF_INLINE void bf_store_bytes(void *cell, size_t bytes, uint64_t value) {
    switch (bytes) {
    case 1: memcpy(cell, &(uint8_t){(uint8_t)value}, 1); break;
    case 2: memcpy(cell, &(uint16_t){(uint16_t)value}, 2); break;
    case 4: memcpy(cell, &(uint32_t){(uint32_t)value}, 4); break;
    default: memcpy(cell, &value, 8);
    }
}

BF_INLINE uint64_t bf_load(const void *cell) {
    return bf_load_bytes(cell, bf_cell_bytes);
}

BF_INLINE void bf_store(void *cell, uint64_t value) {
    bf_store_bytes(cell, bf_cell_bytes, value);
}

/* Adds the count of the tape just left to its cell, and returns the change in that cell's own tape's count. */
BF_INLINE int64_t bf_add_count(void *cell, int64_t change) {
    if (change == 0) return 0;
    const uint64_t old = bf_load(cell), sum = old + (uint64_t)change;
    bf_store(cell, sum);
    return (sum << (64 - 8 * bf_cell_bytes) != 0) - (old != 0);
}

#endif
