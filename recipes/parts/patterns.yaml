version: 1
description: Generate patterns and build the test program.
abstract: true

params:
  atpg:
    type: boolean
    default: true
    description: Generate patterns. Without them the program is the chain test alone.
  effort:
    enum: [low, normal, high]
    default: normal
    description: How much time goes into making the pattern set smaller.
  fill:
    enum: [random, low-power, zero, one]
    default: random
    description: What goes into the bits that no fault needs.

steps:
  - include: model
  - id: model-test
    when: atpg
  - use: generate-patterns
    when: atpg
    with: { effort: $effort }
  - use: fill-patterns
    when: atpg
    with: { fill: $fill }
  - use: schedule-scan
