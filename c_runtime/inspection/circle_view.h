/* The view of a tape whose ends are joined. */
#ifndef BF_CIRCLE_VIEW_H
#define BF_CIRCLE_VIEW_H

#include "view.h"

BF_API void bf_view_circle(void);

#endif
