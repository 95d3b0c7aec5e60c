/* The general space, as view.h shows it. */
#ifndef BF_SPACE_VIEW_H
#define BF_SPACE_VIEW_H

#include "view.h"

BF_API void bf_view_space(void);

#endif
