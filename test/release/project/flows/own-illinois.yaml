version: 1
extends: short-test
steps:
  - { use: place-rows, before: select }
  - { use: plan-illinois, with: { segments: 3 } }
  - use: insert-illinois
  - use: place-changes
  - use: schedule-illinois
  - use: grade-program
  - include: finish
