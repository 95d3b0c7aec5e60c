/* What lies outside its tape's window: a sparse set of small cubes, each listing only its nonzero elements.
 * Neither empty space nor an empty lane takes any memory. */
#ifndef BF_TILES_H
#define BF_TILES_H

#include "box.h"

/* An element is as wide as a cell, or 8 bytes if sites hold the addresses of tapes. */
BF_EXTERN size_t bf_element_bytes;
BF_EXTERN size_t bf_tiled_elements;

/* Chooses the side of a tile for the current shape of a window. */
BF_API void bf_fit_tiles(void);
BF_API int64_t bf_tile_side(void);

/* `element` is `offset` bytes into the site at `point`. */
typedef void bf_element_visitor(const void *tape, const int64_t *point, size_t offset, const unsigned char *element);

/* Visit the nonzero elements of a window's sites, and of all tiles. */
BF_API void bf_each_element_in(const void *tape, const unsigned char *sites, const bf_box *box, bf_element_visitor *visit);
BF_API void bf_each_tiled_element(bf_element_visitor *visit);

/* Copies a window's nonzero elements to the next window, or to tiles if that does not hold them. */
BF_API void bf_tiles_slide(const void *tape, const unsigned char *from, const bf_box *old, unsigned char *to, const bf_box *box);

/* Moves what the tiles have within the box into its window. They have nothing within the old one. */
BF_API void bf_tiles_fetch(const void *tape, const bf_box *old, unsigned char *sites, const bf_box *box);

/* Read and write the cell that is `offset` bytes into a site outside the window. */
BF_API uint64_t bf_tiles_get(const void *tape, const int64_t *point, size_t offset, size_t bytes);
BF_API void bf_tiles_set(const void *tape, const int64_t *point, size_t offset, size_t bytes, uint64_t value);

BF_API void bf_tiles_release_all(void);

#endif
