// Four ways to choose a free block, on the design of Kernighan and Ritchie. This is allocator.ts in
// C, growing with mmap: the two hand out the same addresses.
//
//  | next | units | padding |  payload …
//  ^ block                  ^ what malloc returns
//
// The free blocks form a circular list in address order, so the neighbours that a freed block can
// coalesce with are also its neighbours in the list. Quick fit has its own lists for small blocks.

#include <limits.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define BEST_FIT 2
#define WORST_FIT 3
#define QUICK_FIT 4

// The fewest units to ask the system for, except to refill a quick list.
#define MIN_GROWTH 1024
// How many fresh units an empty quick list is refilled from.
#define REFILL_UNITS 512
// No heap is this large, and rounding a larger request could wrap around.
#define MAX_REQUEST INT_MAX

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

// A header takes one unit, so arithmetic on a Block * counts in units.
typedef struct Block {
  alignas(16) struct Block *next;
  size_t units;
} Block;

// A block of size 0 that is always in the list, which is therefore never empty.
static Block dummy = {.next = &dummy};
// The block after which the next search starts.
static Block *rover = &dummy;

// Fields

static Block *end_of(Block *block) { return block + block->units; }
static void *payload_of(Block *block) { return block + 1; }
static Block *block_of(void *pointer) { return (Block *)pointer - 1; }

// The units of a block that holds `size` bytes: the payload rounded up, and the header.
static size_t units_for(size_t size) { return (size + sizeof(Block) - 1) / sizeof(Block) + 1; }

// The system

// Makes one block of at least `units` units from fresh memory. NULL if the system has none.
static Block *fresh_block(size_t units) {
  size_t page = getpagesize();
  size_t bytes = (units * sizeof(Block) + page - 1) / page * page;
  Block *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) return NULL;
  block->units = bytes / sizeof(Block);
  return block;
}

// The circular list

// The last free block below `block`, or else the dummy, which stands at the start of the list.
static Block *free_block_below(Block *block) {
  Block *below = rover;
  if (below > block) below = &dummy;
  for (Block *next = below->next; next != &dummy && next < block; next = next->next) below = next;
  return below;
}

// Makes one block of `block` and its successor in the list, if they are adjacent.
static void coalesce_with_next(Block *block) {
  Block *next = block->next;
  if (end_of(block) != next) return;
  block->units += next->units;
  block->next = next->next;
}

// Puts `block` into the list at its place, coalesced with its free neighbours.
static void insert(Block *block) {
  Block *below = free_block_below(block);
  block->next = below->next;
  below->next = block;
  coalesce_with_next(block);
  coalesce_with_next(below);
  rover = below;
}

// Takes `units` units from the block after `previous`. Cutting them from its high end leaves the
// remainder where it is in the list.
static Block *take_after(Block *previous, size_t units) {
  Block *block = previous->next;
  size_t spare = block->units - units;
  rover = previous;
  if (spare == 0) {
    previous->next = block->next;
    return block;
  }
  Block *taken = block + spare;
  block->units = spare;
  taken->units = units;
  return taken;
}

// The strategies. Each goes once round the list, and returns the block *before* its choice, since
// a singly linked list can only unlink from there. NULL means that nothing fits.

// Chooses the first block that is large enough.
static Block *first_fit(size_t units) {
  Block *start = rover;
  Block *previous = start;
  do {
    Block *block = previous->next;
    if (block->units >= units) return previous;
    previous = block;
  } while (previous != start);
  return NULL;
}

// Chooses the smallest block that is large enough. Nothing beats an exact fit.
static Block *best_fit(size_t units) {
  Block *start = rover;
  Block *previous = start;
  Block *choice = NULL;
  size_t smallest = SIZE_MAX;
  do {
    Block *block = previous->next;
    size_t size = block->units;
    if (size == units) return previous;
    if (size > units && size < smallest) {
      choice = previous;
      smallest = size;
    }
    previous = block;
  } while (previous != start);
  return choice;
}

// Chooses the largest block, if that is large enough.
static Block *worst_fit(size_t units) {
  Block *start = rover;
  Block *previous = start;
  Block *choice = NULL;
  size_t largest = 0;
  do {
    Block *block = previous->next;
    size_t size = block->units;
    if (size > largest) {
      choice = previous;
      largest = size;
    }
    previous = block;
  } while (previous != start);
  return largest >= units ? choice : NULL;
}

static Block *find_fit(size_t units) {
  if (STRATEGY == BEST_FIT) return best_fit(units);
  if (STRATEGY == WORST_FIT) return worst_fit(units);
  return first_fit(units);
}

// Takes a block of `units` units from the circular list, growing the heap if none fits.
static Block *take_from_list(size_t units) {
  Block *previous = find_fit(units);
  if (previous != NULL) return take_after(previous, units);

  Block *fresh = fresh_block(MAX(units, MIN_GROWTH));
  if (fresh == NULL) return NULL;
  insert(fresh);
  // Only the fresh memory fits, so every strategy would choose the same.
  return take_after(first_fit(units), units);
}

// The quick lists: stacks of blocks of one size each, which are never split or coalesced

static Block *quick_heads[NRQUICKLISTS];

static size_t quick_units(int list) { return 2 << list; }

static bool is_quick(size_t units) {
  return STRATEGY == QUICK_FIT && units <= quick_units(NRQUICKLISTS - 1);
}

// The first list whose blocks have at least `units` units.
static int quick_list_for(size_t units) {
  int list = 0;
  while (quick_units(list) < units) list++;
  return list;
}

static void push_quick(int list, Block *block) {
  block->next = quick_heads[list];
  quick_heads[list] = block;
}

// Carves fresh memory into blocks for `list`, if the system has any.
static void refill(int list) {
  size_t units = quick_units(list);
  Block *fresh = fresh_block(MAX(units, REFILL_UNITS));
  if (fresh == NULL) return;
  Block *end = end_of(fresh);
  for (Block *block = fresh; block < end; block += units) {
    block->units = units;
    push_quick(list, block);
  }
}

// Takes a block from `list`. NULL if it is empty and cannot be refilled.
static Block *pop_quick(int list) {
  if (quick_heads[list] == NULL) refill(list);
  Block *block = quick_heads[list];
  if (block != NULL) quick_heads[list] = block->next;
  return block;
}

// The public functions

// Returns a pointer to `size` bytes, or NULL if `size` is 0 or memory has run out.
void *malloc(size_t size) {
  if (size == 0 || size > MAX_REQUEST) return NULL;
  size_t units = units_for(size);
  Block *block = is_quick(units) ? pop_quick(quick_list_for(units)) : take_from_list(units);
  return block == NULL ? NULL : payload_of(block);
}

// Gives back a block from malloc or realloc. NULL is ignored.
void free(void *pointer) {
  if (pointer == NULL) return;
  Block *block = block_of(pointer);
  size_t units = block->units;
  if (is_quick(units)) push_quick(quick_list_for(units), block);
  else insert(block);
}

// Moves a block's data to one of `size` bytes. On failure the old block stays as it is.
void *realloc(void *pointer, size_t size) {
  if (pointer == NULL) return malloc(size);
  if (size == 0) {
    free(pointer);
    return NULL;
  }
  void *moved = malloc(size);
  if (moved == NULL) return NULL;
  size_t capacity = (char *)end_of(block_of(pointer)) - (char *)pointer;
  memcpy(moved, pointer, MIN(capacity, size));
  free(pointer);
  return moved;
}
