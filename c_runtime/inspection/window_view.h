/* Windows and their tiles, as view.h shows them. */
#ifndef BF_WINDOW_VIEW_H
#define BF_WINDOW_VIEW_H

#include "view.h"

BF_API void bf_view_window(const void *layout, int64_t has_tapes);

#endif
