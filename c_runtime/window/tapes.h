/* Tapes within cells, each tape a window. The last 8 bytes of a site are then the address of
 * the tape within its first lane, if there is one.
 *
 * A cell holds its whole value. The program adds up in the register `filled` how its stores change the tape's
 * count, and leaving passes that to the one cell that can now be seen. Both take constant time.
 *
 * Hot code does both itself, and calls these only where a tape may have to be made or freed. */
#ifndef BF_TAPES_H
#define BF_TAPES_H

#include "../support/portable.h"

enum { BF_TAPE_ADDRESS_BYTES = 8 };

BF_API void *bf_window_enter(void *pointer);
BF_API void *bf_window_leave(void);

#endif
