#pragma once

#include <unistd.h>

/* Grows the heap by `size` bytes of junk. Returns their address, or (void *)-1 if there are none. */
void *mem_sbrk(intptr_t size);

/* The heap's first byte, its last byte, and its size. */
void *mem_heap_lo(void);
void *mem_heap_hi(void);
size_t mem_heapsize(void);

size_t mem_pagesize(void);

/* These do nothing: the kit makes the heap before the first call, and removes it after the last. */
void mem_init(void);
void mem_deinit(void);

/* Only for a heap that is still empty, since a heap never shrinks. */
void mem_reset_brk(void);

/* The same as memcpy and memset. */
void *mem_memcpy(void *to, const void *from, size_t size);
void *mem_memset(void *to, int byte, size_t size);

/* Files for 32 bits, which knew none of the following, may have functions of these names. */
#ifdef __LP64__
#include <stdint.h>

/* Read and write an unsigned integer of up to 8 bytes, at any address. */
uint64_t mem_read(const void *from, size_t size);
void mem_write(void *to, uint64_t value, size_t size);

/* Penn State's names for the functions above. */
void *mm_sbrk(intptr_t size);
void *mm_heap_lo(void);
void *mm_heap_hi(void);
size_t mm_heapsize(void);
size_t mm_pagesize(void);
void *mm_memcpy(void *to, const void *from, size_t size);
void *mm_memset(void *to, int byte, size_t size);
#endif
