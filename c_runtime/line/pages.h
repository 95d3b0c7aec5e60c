/* Address space that faults until it is opened. Only POSIX has it. */
#ifndef BF_PAGES_H
#define BF_PAGES_H

#include "../support/state.h"

#if BF_POSIX
/* Returns 0 if it fails. `place` is only a hint. */
BF_API uintptr_t bf_reserve_near(uintptr_t place, size_t size);
BF_API bool bf_reserve_at(uintptr_t place, size_t size);

/* Makes reserved pages as they first were. */
BF_API bool bf_close_pages(uintptr_t place, size_t size);

/* `open` says whether the address was the line's. Any other fault ends the program as it would have. */
BF_API void bf_handle_faults(bool (*open)(uintptr_t address));
#endif

#endif
