/* What the runtime may assume about the compiler and the system.
 *
 * Each part of the runtime is a header that says what it offers and a C file that does it. bfc joins
 * the parts that a program needs into one file, so private names differ between parts too.
 *
 * Generated code passes only pointers and int64_t, and knows the layout of no structure but a window.
 *
 * Define BF_STANDARD_C to do without POSIX and vector instructions, or BF_CHECKED_LINE to do without
 * guard pages alone. A library has neither signals nor guard pages, and files of its own in place of a few parts. */
#ifndef BF_PORTABLE_H
#define BF_PORTABLE_H

#if defined(BF_STANDARD_C) || defined(BF_LIBRARY)
#define BF_SYSTEM 0
#else
#define BF_SYSTEM 1
#endif

#if BF_SYSTEM && (defined(__unix__) || defined(__APPLE__))
#define BF_POSIX 1
#else
#define BF_POSIX 0
#endif

#if !defined(BF_STANDARD_C) && !defined(_DEFAULT_SOURCE)
#define _DEFAULT_SOURCE 1
#endif

/* WASI has POSIX's files, without its signals and mappings. */
#if BF_POSIX || (BF_SYSTEM && defined(__wasi__))
#define BF_DESCRIPTORS 1
#else
#define BF_DESCRIPTORS 0
#endif

/* Whether address space can be reserved, and opened when it is touched. */
#if BF_POSIX || (BF_SYSTEM && defined(_WIN64))
#define BF_PAGES 1
#else
#define BF_PAGES 0
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) && !defined(__TINYC__)
#define BF_GNU 1
#define BF_ATTRIBUTE(...) __attribute__((__VA_ARGS__))
/* A signal handler sees the stores before this ahead of those after it. */
#define BF_SIGNAL_FENCE() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#else
#define BF_GNU 0
#define BF_ATTRIBUTE(...)
#define BF_SIGNAL_FENCE() (void)0
#endif

#define BF_NOINLINE BF_ATTRIBUTE(noinline)
#define BF_INLINE static inline BF_ATTRIBUTE(always_inline, unused)

/* A size or budget that may change speed, but never a result. Tests define BF_TINY as a seed, which
 * gives about half of them a value from `least` to `most`. */
#ifdef BF_TINY
#define BF_DRAW(salt) (int)(((BF_TINY + 1ull) * ((salt) * 2654435761ull + 1) * 0x9E3779B97F4A7C15u) >> 40)
#define BF_THRESHOLD(real, least, most) \
    (BF_DRAW(__LINE__) % 2 ? (least) + BF_DRAW(__LINE__) / 2 % ((most) - (least) + 1) : (real))
#else
#define BF_THRESHOLD(real, least, most) (real)
#endif

#ifdef BF_LIBRARY
#define BF_PER_THREAD _Thread_local
typedef void (*bf_hook)(void);
enum { BF_STREAM_BYTES = 1 << 12 };
/* These keep a list of the blocks, so that all can be freed however a call ends. */
#define BF_HEAP(name) bf_listed_##name
#else
#define BF_PER_THREAD
/* A signal handler may call this. */
typedef void (*volatile bf_hook)(void);
enum { BF_STREAM_BYTES = 1 << 16 };
#define BF_HEAP(name) name
#endif
#define bf_calloc BF_HEAP(calloc)
#define bf_realloc BF_HEAP(realloc)
#define bf_free BF_HEAP(free)

/* The linkage of what a part offers: private in a whole program, and otherwise public. */
#ifdef BF_WHOLE_PROGRAM
#define BF_API static BF_ATTRIBUTE(unused)
#define BF_EXTERN BF_API BF_PER_THREAD
#else
#define BF_EXTERN extern BF_PER_THREAD
#ifdef BF_WEAK
#define BF_API BF_ATTRIBUTE(weak)
#else
#define BF_API
#endif
#endif

/* A part's variables, private and offered. Each definition is one line that starts with one of these, from which bfc
 * lists what a library must put back after a call. */
#define BF_STATE static BF_PER_THREAD
#define BF_API_STATE BF_API BF_PER_THREAD

#ifdef BF_LIBRARY
BF_API void *bf_calloc(size_t count, size_t size);
BF_API void *bf_realloc(void *block, size_t size);
BF_API void bf_free(void *block);
/* Says that pages have been mapped, moved or unmapped. `old` or `pages` is null if there are none. */
BF_API void bf_note_mapping(void *old, void *pages, size_t size);
#else
#define bf_note_mapping(old, pages, size) (void)0
#endif

#endif
