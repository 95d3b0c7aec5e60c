/* A guarded line for a program of many dimensions, to which empty space must cost nothing. Pages are opened where
 * they are touched. Those that turn out to hold little are packed and closed, until they are touched again. Where
 * address space is scarce, it is a plain line. */
#ifndef BF_SPARSE_LINE_H
#define BF_SPARSE_LINE_H

#include "guarded_line.h"

#if BF_PAGES
BF_API void *bf_sparse_line_open_with_guard_pages(int64_t reach, int64_t travel);
#endif

BF_INLINE void *bf_sparse_line_open(int64_t reach, int64_t travel) {
#if BF_PAGES && !defined(BF_CHECKED_LINE)
    return bf_sparse_line_open_with_guard_pages(reach, travel);
#else
    return bf_line_open(reach, travel);
#endif
}

#endif
