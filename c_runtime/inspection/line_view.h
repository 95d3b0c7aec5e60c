/* The line, as view.h shows it. */
#ifndef BF_LINE_VIEW_H
#define BF_LINE_VIEW_H

#include "view.h"

BF_API void bf_view_line(const void *layout);

#endif
