version: 1
description: Load the flip-flops through shallow scan trees, and read them through XOR trees.
extends: short-test

params:
  scanInputs:
    type: integer
    minimum: 1
    description: The number of trees; by default 4.
  scanOutputs:
    type: integer
    minimum: 1
    description: The number of XOR trees to aim for; by default `scanInputs`.
  levels:
    type: integer
    minimum: 1
    description: The depth of the trees to aim for.
  maxFanout:
    type: integer
    minimum: 2
    default: 8
    description: The most scan inputs that one pin drives.
  grouping:
    enum: [tested, structural]
    description: Keep flip-flops apart where a fault would be lost, or wherever their cones meet; by default the first up to 30000 cells.

steps:
  - use: plan-forest
    with:
      scanInputs: $scanInputs
      scanOutputs: $scanOutputs
      levels: $levels
      maxFanout: $maxFanout
      grouping: $grouping
  - use: insert-forest
    with:
      scanEnable: $scanEnable
      scanIn: $scanIn
      scanOut: $scanOut
      scanCells: $scanCells
      maxFanout: $maxFanout
  - use: place-changes
    when: has.layout
  - use: model-test
    when: atpg
  - use: schedule-forest
    when: atpg
    with: { effort: $effort }
  - use: grade-program
    when: atpg
  - include: finish
