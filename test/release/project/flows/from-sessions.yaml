version: 1
steps:
  - use: read-kernels
  - include: sessions
  - use: write-test-plan
