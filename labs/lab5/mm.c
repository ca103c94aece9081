// Lab 5: segregated free lists. The assignment (README.md) has the steps.
//
//  allocated  | header | payload …                   | footer |
//  free       | header | next | previous | …         | footer |
//             ^ block  ^ what mm_malloc returns
//
// Pointers and size_t take 4 bytes, or 8 with --bits 64. mem_sbrk(size) grows the heap, and returns
// the address of the new bytes, or (void *)-1.
// Keep the heads of the lists in a static array.

#include <stdint.h>
#include <string.h>

#include "heaplab.h"
#include "memlib.h"
#include "mm.h"

// Sets up an empty heap, once, before any other call. Returns 0, or -1 if there is no memory.
int mm_init(void) {
  todo();
}

// Returns a pointer to `size` bytes, or NULL if `size` is 0 or memory has run out.
void *mm_malloc(size_t size) {
  todo();
}

// Gives back a block from mm_malloc or mm_realloc. NULL is ignored.
void mm_free(void *pointer) {
  todo();
}

// Returns a block of `size` bytes that starts with the old block's data. A NULL pointer allocates,
// and a size of 0 frees and gives NULL. On failure: NULL, and the old block stays as it is.
void *mm_realloc(void *pointer, size_t size) {
  todo();
}
