#pragma once

#include <stdio.h>

/* The types of mm_init and mm_checkheap differ between courses. The kit declares them, as the file
   defines them, if the file calls them earlier. */
void *mm_malloc(size_t size);
void mm_free(void *pointer);
void *mm_realloc(void *pointer, size_t size);

/* Who wrote the file. The kit does not read it. */
typedef struct {
  char *teamname;
  char *name1;
  char *id1;
  char *name2;
  char *id2;
} team_t;

extern team_t team;
