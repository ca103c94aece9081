#pragma once

#include <sys/types.h>

#define CLOCKS_PER_SEC 1000000L

/* Both give 0, so that srand(time(NULL)) leads to the same run on any day. */
time_t time(time_t *also);
clock_t clock(void);
