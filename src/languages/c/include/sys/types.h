#pragma once

#include <stddef.h>

typedef __word_t ssize_t;
typedef long off_t, time_t, clock_t;
typedef int pid_t;
typedef char *caddr_t;
typedef unsigned char u_char, u_int8_t;
typedef unsigned short u_short, ushort, u_int16_t;
typedef unsigned int u_int, uint, u_int32_t;
typedef unsigned long u_long, ulong;
typedef unsigned __wide_t u_int64_t;

/* On Linux these come with <stdlib.h>, and files rely on that. */
typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef __wide_t int64_t;
