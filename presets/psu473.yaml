# Penn State's CMPSC 473, which follows Carnegie Mellon's lab of 2019. `psu473@checkpoint` grades
# its checkpoint. Its ramps vary by term: look at MIN_SPACE and MAX_SPACE in your config.h.
# Copy this file to change it; docs/your-own-lab.md explains each field.
#
# Where it differs from mdriver:
# - Speed is counted work, not seconds against a reference program, which is not public. Set the
#   ramp from your own with `deno task calibrate`.
# - Every access is checked, so a trace fails at a write into a live block that mdriver may miss.
# - Every trace in the folder counts, by the weight in its header. To follow DEFAULT_TRACEFILES,
#   list them under `traces:`, as presets/csapp.yaml does.
# - The heap holds 256 MiB, not 1 TB, so syn-largemem-short.rep is not graded.
# - The score is the performance index. For points per valid trace, add `valid:` under `score:`.

version: 1
title: Penn State's malloc lab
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
heap: 256 MiB
globals: 128
defines: { DRIVER: 1 }

score:
  invalidTrace: all
  utilization: { points: 60, none: 50, full: 74 }
  # 20% to 40% of the reference's 20,000 Kops a second, at 720,000 accesses a millisecond.
  work: { points: 40, none: 180, full: 90 }

milestones:
  checkpoint:
    score:
      utilization: { points: 60, none: 40, full: 64 }
      # Up to 5% of it.
      work: { points: 40, full: 720 }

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
