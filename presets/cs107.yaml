# Stanford's CS107 heap allocator. `cs107` grades explicit.c, and `cs107@implicit` implicit.c.
# Copy this file to change it; docs/your-own-lab.md explains each field.
#
# Where it differs from test_harness:
# - The harness gives no score, only whether each script is valid, and its utilization. The points
#   here follow the handout loosely: valid scripts first, and utilization of over 50%.
# - The segment holds 256 MiB, not 4 GiB.
# - validate_heap is called in a check of its own, and not after every request of every script.
# - The harness rounds each utilization down to a whole percent, and so may show one less.

version: 1
title: CS107's heap allocator
file: explicit.c
functions:
  init: myinit
  malloc: mymalloc
  free: myfree
  realloc: myrealloc
  checker: validate_heap
nullPointer: allowed
sizeZero: gives-any
checkerAccepts: true

memory: segment
utilization: span
bits: 64
alignment: 8
heap: 256 MiB
globals: 16 KiB

score:
  valid: 70
  invalidTrace: its-share
  utilization: { points: 20, full: 50 }

checks:
  # The harness fails a script at which validate_heap returns false.
  checker-accepts: 10
  checker-notices: warning
  null-and-zero: warning
  realloc-null-and-zero: warning
  huge: warning
  exhaustion: warning
  stress: warning
  clean-accesses: warning

milestones:
  implicit:
    file: implicit.c
