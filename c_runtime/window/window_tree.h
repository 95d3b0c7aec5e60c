/* Tapes within cells, each tape a window. A site is then 16 bytes: the cell, and at byte 8 the
 * address of its tape, if it has one.
 *
 * A cell holds its whole value. The program adds up in BF_FILLED how its stores change the tape's
 * count, and leaving passes that to the one cell that can now be seen. Both take constant time. */
#ifndef BF_WINDOW_TREE_H
#define BF_WINDOW_TREE_H

#include "../support/portable.h"

BF_API void *bf_window_enter(void *pointer);
BF_API void *bf_window_leave(void);

#endif
