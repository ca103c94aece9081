#pragma once

/* The types behind size_t and int64_t, as on i386 and x86-64 Linux. Files rely on which are the same. */
#ifdef __LP64__
#define __WORDSIZE 64
#define __word_t long
#define __wide_t long
#define __WIDE(value) value##L
#define __WORD_MAX __LONG_MAX__
#define __PRI_WORD "l"
#define __PRI_WIDE "l"
#else
#define __WORDSIZE 32
#define __word_t int
#define __wide_t long long
#define __WIDE(value) value##LL
#define __WORD_MAX __INT_MAX__
#define __PRI_WORD ""
#define __PRI_WIDE "ll"
#endif
