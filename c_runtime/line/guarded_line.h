/* A line that needs no checks, because the pages beyond its ends fault and are then opened. */
#ifndef BF_GUARDED_LINE_H
#define BF_GUARDED_LINE_H

#include "line.h"

/* Code without checks calls this. It does not exist where it could not work, so such code then fails to link. */
#if BF_POSIX
BF_API void *bf_line_open_with_guard_pages(int64_t reach, int64_t travel);
#endif

/* Portable C opens the line with this, and does KEEP_ON_LINE after each move. The two always agree. */
#if BF_POSIX && !defined(BF_CHECKED_LINE)
#define OPEN_LINE(reach, travel) bf_line_open_with_guard_pages(reach, travel)
#define KEEP_ON_LINE(pointer) (void)0
#else
#define OPEN_LINE(reach, travel) bf_line_open_checked(reach)
#define KEEP_ON_LINE(pointer) CHECK_LINE(pointer)
#endif

#endif
