#pragma once

/* The kit's headers describe 32-bit Linux, which most allocators in C were written for. */
typedef unsigned int size_t;
typedef int ptrdiff_t;
typedef int wchar_t;
typedef struct { long long aligned; } max_align_t;

#undef NULL
#define NULL ((void *)0)
#define offsetof(type, member) __builtin_offsetof(type, member)
