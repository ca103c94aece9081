// Lets replay.c run an mm.c: a memlib on its memory, and pointers for its offsets.

#include "allocator.h"
#include <stddef.h>

int mm_init(void);
void *mm_malloc(size_t size);
void mm_free(void *pointer);
void *mm_realloc(void *pointer, size_t size);

static void *pointer_to(u32 address) { return address ? memory + address : NULL; }
static u32 address_of(unsigned char *pointer) { return pointer ? pointer - memory : 0; }

void *mem_sbrk(intptr_t size) {
  if (size < 0 || size > HEAP_END - heap_break) return (void *)-1;
  heap_break += size;
  return pointer_to(heap_break - size);
}

void heap_init(void) { mm_init(); }
u32 heap_malloc(u32 size) { return address_of(mm_malloc(size)); }
void heap_free(u32 pointer) { mm_free(pointer_to(pointer)); }
u32 heap_realloc(u32 pointer, u32 size) { return address_of(mm_realloc(pointer_to(pointer), size)); }
