version: 1
description: Find the chains and the schedule that test a table of kernels soonest.

steps:
  - use: read-kernels
  - include: sessions
  - use: write-test-plan
  - use: write-report
