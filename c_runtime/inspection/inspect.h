/* Reports on the cell that view.h has been told to look at, which holds `value`. */
#ifndef BF_INSPECT_H
#define BF_INSPECT_H

#include "../support/portable.h"

/* The commands `?` and `#`. */
BF_API void bf_show_position(void);
BF_API void bf_show_cell(int64_t value);

/* One line of --trace. */
BF_API void bf_trace(int64_t line, int64_t column, int64_t command, int64_t value);

#endif
