/* --raw-input. Without POSIX it does nothing. */
#ifndef BF_TERMINAL_H
#define BF_TERMINAL_H

#include "../support/portable.h"

/* If the input is a terminal, has it deliver keys at once and without echo. It is restored while the program is
 * suspended, and at any end that can be caught. */
BF_API void bf_make_input_raw(void);

#endif
