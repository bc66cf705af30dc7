version: 1
extends: short-test
steps:
  - { use: plan-forest, with: { scanInputs: 2 } }
  - use: insert-forest
  - use: model-test
  - use: schedule-forest
  - use: grade-program
  - include: finish
