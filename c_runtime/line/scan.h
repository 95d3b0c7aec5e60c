/* The rest of a scan along the line that has turned out to be long. */
#ifndef BF_SCAN_H
#define BF_SCAN_H

#include "../support/portable.h"

/* Moves `pointer` a stride at a time until the cell `offset` bytes from it holds `stop`.
 *
 * It looks at 64 bytes at once: from the cell on if going forward, else up to its end.
 * `lanes` has a bit for the first byte of each cell in those that the scan visits, and `leap` is the
 * stride in bytes times their number. All the bytes of a cell that holds `stop` must be alike. */
BF_API void *bf_scan(void *pointer, int64_t offset, int64_t leap, int64_t lanes, int64_t stop, int64_t cell_bytes);

#endif
