/* Says what has grown, when a program that has many axes or tapes runs out of memory. */
#ifndef BF_GROWTH_H
#define BF_GROWTH_H

#include "state.h"

/* This must follow bf_open_memory. The text is the help if neither the tapes nor the axes are to blame. */
BF_API void bf_watch_growth(const void *otherwise);

#endif
