/* What the program and the runtime share. src/lir/runtime.rs has the same words in the same order. */
#ifndef BF_REGISTERS_H
#define BF_REGISTERS_H

#include <stdint.h>

enum { BF_MAX_AXES = 8 };

/* The program keeps some of these in variables, and stores them before any call that needs them. */
typedef struct {
    int64_t filled;               /* the change in the tape's count of nonzero cells that its parent has not seen */
    int64_t window;               /* the address of the current tape's window */
    int64_t axis;                 /* the selected axis */
    int64_t grid[2];              /* the pointer's x and y on a walled grid */
    int64_t line_start, line_end; /* the addresses between which a checked line's pointer may stay */
    int64_t line_origin;          /* the address of the line's first cell */
    int64_t numbering;            /* what is to be added to the number of a step */
    int64_t near_start;           /* whether the pointer has kept near its start on a circle */
    int64_t at[BF_MAX_AXES];      /* the pointer's place in the window */
    int64_t extent[BF_MAX_AXES];  /* the window's size in sites */
    int64_t stride[BF_MAX_AXES];  /* the cells from one site to the next */
    int64_t local[24];            /* the program's own variables */
    int64_t loop_counts;          /* the address of the counters of a program that is profiled */
    int64_t tapes;                /* the number of tapes that have been made and not freed */
    int64_t countdown;            /* the iterations until the next call of bf_poll */
    int64_t position;             /* the offset in the source of what is being run, if it is profiled */
    int64_t in_storage;           /* whether storage is then at work for it */
} bf_register_file;

#endif
