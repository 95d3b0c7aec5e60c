/* A window that turns, or the space that it has overflowed into, as view.h shows them. */
#ifndef BF_TURNING_VIEW_H
#define BF_TURNING_VIEW_H

#include "view.h"

BF_API void bf_view_turning(void);

#endif
