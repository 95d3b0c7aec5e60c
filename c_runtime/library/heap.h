/* A library's heap, which lists its blocks. portable.h declares how they are made. */
#ifndef BF_HEAP_H
#define BF_HEAP_H

#include "../support/portable.h"

BF_API void bf_free_all(void);

#endif
