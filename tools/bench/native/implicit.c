// solutions/lab4/implicit.ts in C, with the same heap. As in most students' files, macros read a
// header anew each time that they name it.

#include <string.h>

#include "memlib.h"

enum { WORD = 4, TAGS = 2 * WORD, MIN_BLOCK = 4 * WORD, MIN_GROWTH = 4096, ALLOCATED = 1 };

#define TAG(at) (*(unsigned *)(at))
#define SIZE(at) (TAG(at) & ~7u)
#define IS_FREE(at) (!(TAG(at) & ALLOCATED))

static char *first_block;

static void set_tags(char *block, size_t size, int state) {
  TAG(block) = TAG(block + size - WORD) = size | state;
}

static char *release(char *block, size_t size) {
  size_t below = IS_FREE(block - WORD) ? SIZE(block - WORD) : 0;
  size_t above = IS_FREE(block + size) ? SIZE(block + size) : 0;
  set_tags(block - below, below + size + above, 0);
  return block - below;
}

static char *grow(size_t size) {
  char *fresh = mem_sbrk(size);
  if (fresh == (void *)-1) return NULL;
  TAG(fresh + size - WORD) = ALLOCATED;
  return release(fresh - WORD, size);
}

static char *find_fit(size_t size) {
  for (char *block = first_block; SIZE(block) > 0; block += SIZE(block)) {
    if (IS_FREE(block) && SIZE(block) >= size) return block;
  }
  return NULL;
}

int mm_init(void) {
  char *padding = mem_sbrk(WORD + TAGS + WORD);
  if (padding == (void *)-1) return -1;
  set_tags(padding + WORD, TAGS, ALLOCATED);
  first_block = padding + WORD + TAGS;
  return grow(MIN_GROWTH) ? 0 : -1;
}

void *mm_malloc(size_t size) {
  if (size == 0) return NULL;
  size_t needed = (size + 7) / 8 * 8 + TAGS;
  char *block = find_fit(needed);
  if (!block) block = grow(needed > MIN_GROWTH ? needed : MIN_GROWTH);
  if (!block) return NULL;
  size_t rest = SIZE(block) - needed;
  set_tags(block, rest < MIN_BLOCK ? needed + rest : needed, ALLOCATED);
  if (rest >= MIN_BLOCK) set_tags(block + needed, rest, 0);
  return block + WORD;
}

void mm_free(void *pointer) {
  if (pointer) release((char *)pointer - WORD, SIZE((char *)pointer - WORD));
}

void *mm_realloc(void *pointer, size_t size) {
  void *moved = mm_malloc(size);
  if (!moved && size > 0) return NULL;
  size_t held = pointer ? SIZE((char *)pointer - WORD) - TAGS : 0;
  if (held > 0 && size > 0) memcpy(moved, pointer, size < held ? size : held);
  mm_free(pointer);
  return moved;
}
