# Carnegie Mellon's malloc lab since 2019. `cmu2019@checkpoint` grades its checkpoint.
# Copy this file to change it; docs/your-own-lab.md explains each field.
#
# Where it differs from mdriver:
# - Speed is counted work, not seconds against a reference program, which is not public. Set the
#   ramp from your own with `deno task calibrate`.
# - Every access is checked, so a trace fails at a write into a live block that mdriver may miss.
# - Every trace in the folder counts, by the weight in its header. To follow DEFAULT_TRACEFILES,
#   list them under `traces:`, as presets/csapp.yaml does.
# - Nothing stands in for mdriver-emulate, so the giant traces are not graded, and too many
#   globals are a warning, where it deducts points.

version: 1
title: Carnegie Mellon's malloc lab of 2019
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
checkerAccepts: true

memory: sbrk
bits: 64
alignment: 16
heap: 100 MiB
globals: 128
defines: { DRIVER: 1 }

score:
  invalidTrace: all
  utilization: { points: 60, none: 55, full: 74 }
  # Half to 90% of the reference's 7,600 Kops a second, at 720,000 accesses a millisecond.
  work: { points: 40, none: 190, full: 105 }

milestones:
  checkpoint:
    score:
      utilization: { points: 20, none: 55, full: 58 }
      # 10% to 80% of 10,500 Kops a second.
      work: { points: 80, none: 690, full: 86 }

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
  globals: warning
  clean-accesses: warning
