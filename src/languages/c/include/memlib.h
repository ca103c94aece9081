#pragma once

#include <unistd.h>

/* Grows the heap by `size` bytes of junk. Returns their address, or (void *)-1 if there are none. */
void *mem_sbrk(int size);

/* The heap's first byte, its last byte, and its size. */
void *mem_heap_lo(void);
void *mem_heap_hi(void);
size_t mem_heapsize(void);

size_t mem_pagesize(void);

/* These do nothing: the kit makes the heap before the first call, and removes it after the last. */
void mem_init(void);
void mem_deinit(void);

/* The same as memcpy and memset. */
void *mem_memcpy(void *to, const void *from, size_t size);
void *mem_memset(void *to, int byte, size_t size);
