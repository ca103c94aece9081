// Lab 3: four fits. The assignment (README.md) has the steps.
//
//  | header: one unit |  payload: whole units …
//  ^ block            ^ what malloc returns
//
// Pointers and size_t take 4 bytes, or 8 with --bits 64. Grow the heap with sbrk or with mmap, as
// you like: both return (void *)-1 when there is no more memory.

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "heaplab.h"

// The kit compiles this file with each value of these two.

// 1 first fit, 2 best fit, 3 worst fit, 4 quick fit.
#ifndef STRATEGY
#define STRATEGY 1
#endif

// How many quick lists quick fit has. You choose their size classes: 2 × 2^i units is one way.
#ifndef NRQUICKLISTS
#define NRQUICKLISTS 5
#endif

#define UNIT 16
// The fewest units to ask the system for, except to refill a quick list.
#define MIN_GROWTH 1024

// Returns a pointer to `size` bytes, or NULL if `size` is 0 or memory has run out.
void *malloc(size_t size) {
  todo();
}

// Gives back a block from malloc or realloc. NULL is ignored.
void free(void *pointer) {
  todo();
}

// Returns a block of `size` bytes that starts with the old block's data. A NULL pointer allocates,
// and a size of 0 frees and gives NULL. On failure: NULL, and the old block stays as it is.
void *realloc(void *pointer, size_t size) {
  todo();
}
