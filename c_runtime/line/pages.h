/* Address space that faults until it is opened. */
#ifndef BF_PAGES_H
#define BF_PAGES_H

#include "line.h"

#if BF_PAGES
/* Returns 0 if it fails. `place` is only a hint. */
BF_API uintptr_t bf_reserve_near(uintptr_t place, size_t size);
BF_API bool bf_reserve_at(uintptr_t place, size_t size);
/* It must be all of one reservation. */
BF_API void bf_unreserve(uintptr_t place, size_t size);

BF_API bool bf_open_pages(uintptr_t place, size_t size);
/* Makes a unit's pages as they first were. */
BF_API bool bf_close_unit(uintptr_t place);
/* Has the system free the page tables of the closed units from `first` to `last`. Everything from `floor` up to
 * `ceiling` must be reserved and closed. */
BF_API void bf_free_page_tables(uintptr_t first, uintptr_t last, uintptr_t floor, uintptr_t ceiling);

/* `open` says whether the address was the line's. Any other fault ends the program as it would have. */
BF_API void bf_handle_faults(bool (*open)(uintptr_t address));
#endif

#endif
