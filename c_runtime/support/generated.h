/* The words that generated C is written in. */
#ifndef BF_GENERATED_H
#define BF_GENERATED_H

#include "portable.h"

/* C lets a compiler assume that a loop ends unless its condition is a constant. */
#define WHILE(test) for (;;) if (!(test)) break; else

#if (BF_GNU && __GNUC__ >= 9) || (defined(__clang_major__) && __clang_major__ >= 11)
#define ODDS(test, percent) __builtin_expect_with_probability((test), 1, (percent) / 100.0)
#else
#define ODDS(test, percent) (test)
#endif

/* Code that is not worth the time to optimise. */
#if defined(__clang__)
#define COLD BF_ATTRIBUTE(noinline, optnone)
#else
#define COLD BF_ATTRIBUTE(noinline, optimize("O0"))
#endif

#endif
