#pragma once

#include <heaplab/widths.h>

typedef unsigned __word_t size_t;
typedef __word_t ptrdiff_t;
typedef int wchar_t;
#ifdef __LP64__
typedef struct { long long wide; long double aligned; } max_align_t;
#else
typedef struct { long long aligned; } max_align_t;
#endif

#undef NULL
#define NULL ((void *)0)
#define offsetof(type, member) __builtin_offsetof(type, member)
