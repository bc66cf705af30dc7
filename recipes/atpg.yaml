version: 1
description: Generate patterns for a design as it is. Without chains, flip-flops count as pins.

steps:
  - include: read
  - include: built-test
  - use: trace-chains
    when: not has.architecture
  - include: patterns
  # Partial scan takes sequential tests in place of the steps above.
  - { id: model-test, when: atpg and not has.partialScan }
  - { id: generate-patterns, when: atpg and not has.partialScan }
  - { id: fill-patterns, when: atpg and not has.partialScan }
  - { id: schedule-scan, when: not (atpg and has.partialScan) }
  - use: generate-sequences
    when: atpg and has.partialScan
    takes: [effort]
  - use: grade-program
    when: atpg and has.partialScan
  - use: grade-self-test
    when: atpg and inputs.test
  - include: finish
