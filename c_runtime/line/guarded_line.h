/* A line that needs no checks, because the pages beyond its ends fault and are then opened. */
#ifndef BF_GUARDED_LINE_H
#define BF_GUARDED_LINE_H

#include "line.h"

/* Code without checks calls this. It does not exist where it could not work, so such code then fails to link. */
#if BF_PAGES
BF_API void *bf_line_open_with_guard_pages(int64_t reach, int64_t travel);
#endif

/* Portable C opens the line with the first, and passes the pointer through the second after each move. */
BF_INLINE void *bf_line_open(int64_t reach, int64_t travel) {
#if BF_PAGES && !defined(BF_CHECKED_LINE)
    return bf_line_open_with_guard_pages(reach, travel);
#else
    (void)travel;
    return bf_line_open_checked(reach);
#endif
}

BF_INLINE void *bf_keep_on_line(void *pointer) {
#if !BF_PAGES || defined(BF_CHECKED_LINE)
    CHECK_LINE(pointer);
#endif
    return pointer;
}

#endif
