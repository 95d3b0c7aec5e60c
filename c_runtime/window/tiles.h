/* The sites that are outside their tape's window: a sparse set of small cubes, each listing only
 * its nonzero sites. Empty space therefore takes no memory. */
#ifndef BF_TILES_H
#define BF_TILES_H

#include "box.h"

/* The bytes of the sites in all tiles. */
BF_EXTERN size_t bf_tiled_bytes;

BF_API int64_t bf_tile_side(void);

/* Widens the box to whole tiles. */
BF_API void bf_tiles_align(bf_box *box);

/* Moves the nonzero sites of a window into tiles, leaving it all zeros. */
BF_API void bf_tiles_store(const void *tape, unsigned char *sites, const bf_box *box);

/* Moves the tiles within an aligned box into its window. */
BF_API void bf_tiles_fetch(const void *tape, unsigned char *sites, const bf_box *box);

#endif
