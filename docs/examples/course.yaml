# A course file; ../class-grading.md explains each field. Keep yours away from students.
version: 1

limits:
  checkSeconds: 240

labs:
  lab3:
    seed: 2718281828 # Choose your own.
    due: 2027-03-01 23:59 -05:00
    late: { percentPerDay: 10, graceMinutes: 15, maxPercent: 50 }
    options:
      minGrowth: 512
    points:
      quick fit: 30 # A group: its checks share the 30 as they shared the lab's own points.
      huge: 0 # A check.
    students:
      501: { due: 2027-03-04, note: Extension granted. }
      502: { adjustment: -5, note: The report is missing. }

  lab5:
    seed: 3141592653
    bits: 64 # For hand-ins in C.
    defines: { NDEBUG: 1 }
    points:
      performance: 50
