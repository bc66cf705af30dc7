version: 1
extends: short-test
steps:
  - use: chain-netlist
  - use: insert-scan
  - use: insert-parity
  - use: model-test
  - use: generate-patterns
  - use: schedule-overlap
  - use: grade-program
  - include: finish
