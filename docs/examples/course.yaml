# A course file; ../class-grading.md explains each field. Keep yours away from students.
version: 1

limits:
  checkSeconds: 240

labs:
  lab3:
    seed: 2718281828 # Choose your own.
    due: 2027-03-01 23:59 -05:00
    options:
      minGrowth: 512
    points:
      quick fit: 30 # A group: its checks share the 30 as they shared the lab's own points.
      huge: 0 # A check.

  lab5:
    seed: 3141592653
    points:
      performance: 50
