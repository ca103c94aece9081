# The malloc lab of Bryant and O'Hallaron's CS:APP, as its mdriver scores it.
# Copy this file to change it; docs/your-own-lab.md explains each field.
#
# Where it differs from mdriver:
# - Speed is counted work, not seconds, so it is the same on every computer.
# - Every access is checked, so a trace fails at a write into a live block that mdriver may miss.
#
# About half of its courses build for x86-64: set `bits: 64`, or pass --bits 64.
# For a course with no mm_realloc, take out `realloc` and the lines that name it.

version: 1
title: the malloc lab of CS:APP
file: mm.c
functions:
  init: mm_init
  malloc: mm_malloc
  free: mm_free
  realloc: mm_realloc
nullPointer: never
sizeZero: never

memory: sbrk
alignment: 8
heap: 20 MiB
globals: 16 KiB

# The textbook's site has these files. They may not be shipped with the kit.
traces:
  amptjp-bal.rep: both
  cccp-bal.rep: both
  cp-decl-bal.rep: both
  expr-bal.rep: both
  coalescing-bal.rep: both
  random-bal.rep: both
  random2-bal.rep: both
  binary-bal.rep: both
  binary2-bal.rep: both
  realloc-bal.rep: both
  realloc2-bal.rep: both

score:
  invalidTrace: all
  utilization: { points: 60 }
  # 600 Kops a second, at the 720,000 accesses a millisecond that mdriver was measured to make.
  work: { points: 40, full: 1200 }

checks:
  null-and-zero: warning
  realloc-copy: warning
  realloc-null-and-zero: warning
  init-failure: warning
  huge: warning
  exhaustion: warning
  stress: warning
  clean-accesses: warning
