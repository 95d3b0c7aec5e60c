/* Reports on the pointer's cell, for programs that use the storage of space.h. */
#ifndef BF_INSPECT_H
#define BF_INSPECT_H

#include "../support/portable.h"

/* The commands `?` and `#`. */
BF_API void bf_show_position(void);
BF_API void bf_show_cell(void);

/* One line of --trace. */
BF_API void bf_trace(int64_t line, int64_t column, int64_t command);

#endif
