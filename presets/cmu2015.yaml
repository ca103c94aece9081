# Carnegie Mellon's 64-bit malloc lab of about 2015, which many schools still use. Its ramps vary by
# school: look at MIN_SPACE, MAX_SPACE and UTIL_WEIGHT in your config.h.
# Copy this file to change it; docs/your-own-lab.md explains each field.
#
# Where it differs from mdriver:
# - Speed is counted work, not seconds, so it is the same on every computer.
# - Every access is checked, so a trace fails at a write into a live block that mdriver may miss.
# - Every trace in the folder counts, by the weight in its header. To follow DEFAULT_TRACEFILES,
#   list them under `traces:`, as presets/csapp.yaml does.

version: 1
title: Carnegie Mellon's malloc lab of 2015
file: mm.c
functions:
  init: mm_init
  malloc: mm_malloc
  free: mm_free
  realloc: mm_realloc
  calloc: mm_calloc
  checker: mm_checkheap
# mdriver never calls the first, and calls the second only when asked to.
optional: [calloc, checker]
nullPointer: allowed
sizeZero: gives-any
checkerAccepts: silently

memory: sbrk
bits: 64
alignment: 8
heap: 100 MiB
globals: 16 KiB
defines: { DRIVER: 1, NDEBUG: 1 }

score:
  invalidTrace: all
  utilization: { points: 63, none: 60, full: 93 }
  # 25,000 Kops a second, at 720,000 accesses a millisecond.
  work: { points: 37, full: 29 }

checks:
  null-and-zero: warning
  realloc-copy: warning
  realloc-null-and-zero: warning
  calloc-zeroes: warning
  calloc-overflow: warning
  checker-accepts: warning
  checker-notices: warning
  init-failure: warning
  huge: warning
  exhaustion: warning
  stress: warning
  clean-accesses: warning
