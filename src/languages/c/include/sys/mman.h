#pragma once

#include <sys/types.h>

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4
#define MAP_SHARED 0x01
#define MAP_PRIVATE 0x02
#define MAP_FIXED 0x10
#define MAP_ANONYMOUS 0x20
#define MAP_ANON MAP_ANONYMOUS
#define MAP_NORESERVE 0x4000
#define MAP_FAILED ((void *)-1)

/* Only the size matters: the machine chooses the address, and every page can be written. */
void *mmap(void *hint, size_t size, int protection, int flags, int descriptor, off_t offset);

/* Always fails, since the heap never shrinks. */
int munmap(void *address, size_t size);
