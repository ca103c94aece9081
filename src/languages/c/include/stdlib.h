#pragma once

#include <sys/types.h>

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647

/* The kit does not define these four: they are what a submission is there to write. */
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *pointer, size_t size);
void free(void *pointer);

_Noreturn void exit(int status);
_Noreturn void abort(void);
int abs(int value);
long labs(long value);
int rand(void);
void srand(unsigned seed);
