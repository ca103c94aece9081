#pragma once

#ifndef ALIGNMENT
#define ALIGNMENT __HEAPLAB_ALIGNMENT__
#endif

#ifndef MAX_HEAP
#define MAX_HEAP (256 * (1 << 20))
#endif
