// Segregated free lists: one list per power of two, each sorted by size. So the first block that
// fits is also the best, and a search never meets a block of under half the size that it needs.
// This is allocator.ts in C: on 32 bits, the two hand out the same addresses.
//
//  allocated  | header | payload …                   | footer |
//  free       | header | next | previous | …         | footer |
//             ^ block  ^ what mm_malloc returns
//
// The two boundary tags are equal: the block's size, a multiple of 8, plus 1 if it is allocated.
//
//  the heap   | padding | prologue: header, footer | blocks … | epilogue: header |
//
//  list 0: 16 to 31 bytes    list 1: 32 to 63    list 2: 64 to 127    …

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "memlib.h"
#include "mm.h"

typedef uint32_t Tag;

// Packed, so that the links follow the header directly, even where a pointer has 8 bytes.
typedef struct __attribute__((packed, aligned(4))) Block {
  Tag header;
  // Only a free block has these. In an allocated one, the payload starts here.
  struct Block *next;
  struct Block *previous;
} Block;

// 8, or 16 with --define ALIGNMENT=16.
#ifndef ALIGNMENT
#define ALIGNMENT 8
#endif
#define TAGS (2 * sizeof(Tag))
#define ALIGN(size) (((size) + ALIGNMENT - 1) & ~(ALIGNMENT - 1))
#define MIN_BLOCK ALIGN(sizeof(Block) + sizeof(Tag))
// The last list also takes every block that is too large for it.
#define LISTS 16
// mem_sbrk takes an int, and rounding a larger request could wrap around.
#define MAX_REQUEST (INT_MAX - MIN_BLOCK)

enum { FREE, ALLOCATED };

// The smallest block of each list, or NULL.
static Block *heads[LISTS];

// Fields

static size_t size_in(Tag tag) { return tag & ~(ALIGNMENT - 1); }
// The bytes that a neighbour with this tag has to give.
static size_t free_bytes_in(Tag tag) { return tag & ALLOCATED ? 0 : size_in(tag); }

static size_t size_of(Block *block) { return size_in(block->header); }
static Block *offset(void *base, ptrdiff_t bytes) { return (Block *)((char *)base + bytes); }
static Tag *footer_below(Block *block) { return (Tag *)block - 1; }

static void *payload_of(Block *block) { return offset(block, sizeof(Tag)); }
static Block *block_of(void *pointer) { return offset(pointer, -sizeof(Tag)); }
static Block *epilogue(void) { return block_of(mem_sbrk(0)); }

// The size of a block that holds `size` bytes.
static size_t block_size_for(size_t size) {
  size_t rounded = ALIGN(size + TAGS);
  return rounded < MIN_BLOCK ? MIN_BLOCK : rounded;
}

static void set_tags(Block *block, size_t size, int state) {
  block->header = size | state;
  *footer_below(offset(block, size)) = size | state;
}

// The free lists

static int floor_log2(size_t value) { return 31 - __builtin_clz(value); }

static int list_for(size_t size) {
  return size >= MIN_BLOCK << (LISTS - 1) ? LISTS - 1 : floor_log2(size / MIN_BLOCK);
}

// Tags these bytes as a free block, and lists it before the first that is no smaller.
static void link_block(Block *block, size_t size) {
  int list = list_for(size);
  Block *previous = NULL;
  Block *next = heads[list];
  while (next != NULL && size_of(next) < size) {
    previous = next;
    next = next->next;
  }
  set_tags(block, size, FREE);
  block->next = next;
  block->previous = previous;
  if (previous == NULL) heads[list] = block;
  else previous->next = block;
  if (next != NULL) next->previous = block;
}

static void unlink_block(Block *block, size_t size) {
  Block *next = block->next;
  Block *previous = block->previous;
  if (previous == NULL) heads[list_for(size)] = next;
  else previous->next = next;
  if (next != NULL) next->previous = previous;
}

// The smallest free block of at least `size` bytes, or NULL.
static Block *find_fit(size_t size) {
  for (int list = list_for(size); list < LISTS; list++) {
    for (Block *block = heads[list]; block != NULL; block = block->next) {
      if (size_of(block) >= size) return block;
    }
  }
  return NULL;
}

// Blocks

// Allocates the low `size` of `room` unlisted bytes. A large enough remainder is freed.
static void *place(Block *block, size_t room, size_t size) {
  if (room - size < MIN_BLOCK) set_tags(block, room, ALLOCATED);
  else {
    set_tags(block, size, ALLOCATED);
    link_block(offset(block, size), room - size);
  }
  return payload_of(block);
}

// Moves the epilogue up by `size` bytes, which the caller makes part of a block.
static bool grow(size_t size) {
  if (mem_sbrk(size) == (void *)-1) return false;
  epilogue()->header = ALLOCATED;
  return true;
}

// Allocates `size` bytes at the end of the heap, which grows by no more than it must.
static void *place_at_end(size_t size) {
  Block *end = epilogue();
  size_t spare = free_bytes_in(*footer_below(end));
  if (!grow(size - spare)) return NULL;
  if (spare > 0) unlink_block(offset(end, -spare), spare);
  return place(offset(end, -spare), size, size);
}

// Resizes a block within its free neighbours and the end of the heap. NULL if they are too few.
static void *resize_nearby(Block *block, size_t size) {
  size_t old = size_of(block);
  size_t above = free_bytes_in(offset(block, old)->header);
  size_t room = old + above;
  if (room < size && offset(block, room) == epilogue() && grow(size - room)) room = size;
  // Only the neighbour below makes the data move, so it comes last.
  size_t below = room < size ? free_bytes_in(*footer_below(block)) : 0;
  if (below + room < size) return NULL;

  Block *start = offset(block, -below);
  if (above > 0) unlink_block(offset(block, old), above);
  if (below > 0) {
    unlink_block(start, below);
    memmove(payload_of(start), payload_of(block), old - TAGS);
  }
  return place(start, below + room, size);
}

// The allocator

// Sets up an empty heap. Returns 0, or -1 if there is no memory for it.
int mm_init(void) {
  void *padding = mem_sbrk(sizeof(Tag) + TAGS + sizeof(Tag));
  if (padding == (void *)-1) return -1;
  set_tags(offset(padding, sizeof(Tag)), TAGS, ALLOCATED);
  epilogue()->header = ALLOCATED;
  for (int list = 0; list < LISTS; list++) heads[list] = NULL;
  return 0;
}

// Returns a pointer to `size` bytes, or NULL if `size` is 0 or memory has run out.
void *mm_malloc(size_t size) {
  if (size == 0 || size > MAX_REQUEST) return NULL;
  size_t needed = block_size_for(size);
  Block *block = find_fit(needed);
  if (block == NULL) return place_at_end(needed);
  size_t room = size_of(block);
  unlink_block(block, room);
  return place(block, room, needed);
}

// Gives back a block from mm_malloc or mm_realloc. NULL is ignored.
void mm_free(void *pointer) {
  if (pointer == NULL) return;
  Block *block = block_of(pointer);
  size_t size = size_of(block);
  size_t above = free_bytes_in(offset(block, size)->header);
  size_t below = free_bytes_in(*footer_below(block));
  if (above > 0) unlink_block(offset(block, size), above);
  if (below > 0) unlink_block(offset(block, -below), below);
  link_block(offset(block, -below), below + size + above);
}

// Resizes a block, in place if it can. On failure the old block stays as it is.
void *mm_realloc(void *pointer, size_t size) {
  if (pointer == NULL) return mm_malloc(size);
  if (size == 0) {
    mm_free(pointer);
    return NULL;
  }
  if (size > MAX_REQUEST) return NULL;
  void *nearby = resize_nearby(block_of(pointer), block_size_for(size));
  if (nearby != NULL) return nearby;
  void *moved = mm_malloc(size);
  if (moved == NULL) return NULL;
  memcpy(moved, pointer, size_of(block_of(pointer)) - TAGS);
  mm_free(pointer);
  return moved;
}
