/* What generated code and the runtime share. src/form/runtime.rs has the same numbering. */
#ifndef BF_STATE_H
#define BF_STATE_H

#include "portable.h"

enum { BF_MAX_AXES = 8 };

/* Generated code keeps some of these in variables, and stores them before any call that needs them. */
enum {
    BF_FILLED,    /* the change in the tape's count of nonzero cells that its parent has not seen */
    BF_HELD,      /* a value on its way to another level */
    BF_AXIS,      /* the selected axis */
    BF_GRID,      /* the pointer's x and y on a walled grid */
    BF_LINE_START = BF_GRID + 2, /* the addresses between which a checked line's pointer may stay */
    BF_LINE_END,
    BF_LINE_ORIGIN, /* the address of the line's first cell */
    BF_AT,        /* the pointer's place in the window, by axis */
    BF_EXTENT = BF_AT + BF_MAX_AXES,     /* the window's size in sites */
    BF_STRIDE = BF_EXTENT + BF_MAX_AXES, /* the cells from one site to the next */
    BF_REGISTER_COUNT = BF_STRIDE + BF_MAX_AXES
};

BF_EXTERN int64_t bf_registers[BF_REGISTER_COUNT];
BF_EXTERN size_t bf_cell_bytes;
/* What is left of --max-memory. */
BF_EXTERN size_t bf_memory_left;

/* Levels below the first tape. */
BF_EXTERN int64_t bf_level;

BF_API void bf_open_memory(int64_t cell_bytes, int64_t max_memory);

BF_API _Noreturn void bf_fail_at_memory_limit(void);
BF_API _Noreturn void bf_fail_without_memory(void);

BF_API uint64_t bf_load(const void *cell);
BF_API void bf_store(void *cell, uint64_t value);

/* Adds the count of the tape just left to its cell, and returns the change in that cell's own tape's count. */
BF_API int64_t bf_add_count(void *cell, int64_t change);

#endif
