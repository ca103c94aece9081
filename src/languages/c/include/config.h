#pragma once

#ifndef ALIGNMENT
#define ALIGNMENT 8
#endif

#ifndef MAX_HEAP
#define MAX_HEAP (256 * (1 << 20))
#endif
