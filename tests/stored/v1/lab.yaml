version: 1
title: our malloc lab
file: mm.c
functions: { init: mm_init, malloc: mm_malloc, free: mm_free, realloc: mm_realloc }
bits: 64
heap: 20 MiB
score:
  valid: 20
  utilization: { points: 40, none: 40, full: 90 }
  work: { points: 30, full: 1200 }
checks: { null-and-zero: 5, merge-both: 5, huge: warning }
milestones:
  checkpoint:
    checks: {}
    score: { utilization: { points: 0 }, work: { points: 0, full: 1200 } }
