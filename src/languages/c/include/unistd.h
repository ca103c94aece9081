#pragma once

#include <sys/types.h>

#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define _SC_PAGESIZE 30
#define _SC_PAGE_SIZE _SC_PAGESIZE

typedef __word_t intptr_t;

/* sbrk takes a signed number of bytes. It has no prototype, so that a file's own agrees with it. */
void *sbrk();
int brk(void *end);
int getpagesize(void);
long sysconf(int name);
ssize_t write(int descriptor, const void *from, size_t size);
_Noreturn void _exit(int status);
