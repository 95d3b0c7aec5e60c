/* Memory for sparse storage, counted against --max-memory. Small blocks have no header. */
#ifndef BF_POOL_H
#define BF_POOL_H

#include "portable.h"

/* Zeroed, aligned for any cell, and readable up to the next multiple of 16 bytes. */
BF_API void *bf_allocate(size_t size);
BF_API void bf_release(void *block, size_t size);

#endif
