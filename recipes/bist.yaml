version: 1
description: Make the design test itself, with start, done and pass pins, and grade that test.

params:
  byCone:
    defaultWhen: [{ when: generator == 'reconfigurable', value: true }]
  maxPatterns:
    defaultWhen:
      - when: generator == 'counter' or (strategy != 'auto' and strategy != 'pseudo-random')
        value: 1048576
  grade:
    type: boolean
    default: true
    description: Find the coverage by fault simulation of the whole self-test, which is slow on a large design.
  topUp:
    type: boolean
    default: true
    description: Add a mode in which a tester checks the comparator, the ports and normal operation.
  baseline:
    default: false
    defaultWhen: [{ when: grade, value: true }]
  keepStructure: { default: true }
  verify: { default: full }

steps:
  - include: read
  - include: original
  - use: check-rules
    takes: [exclude, hold, scanEnable, testMode, setup, outputEnables]
    with: { warn: false } # Test mode controls or cuts off whatever would stand in the way of scan.
  - use: insert-test-clock
    when: testClock
    takes: [testClock]
  - use: bypass-free-clocks
    when: clockControl
    takes: [clockControl]
  - include: baseline
  - use: find-registers
  - use: partition-self-test
    takes: [method, maxWidth, switches, keep, partitions, byCone]
  - use: embed-kernels
    takes: [strategy, generator, coverage, maxPatterns, patterns, maxLatency]
  - use: explore-designs
    takes: [limits, costs, delays, criticalPaths]
  - use: select-design
    takes: [require, weights, prefer, reconsider, design]
  - use: plan-self-test
    takes: [signatureBits, sweepClocks, seeds, shiftOut]
  - use: insert-self-test
    takes: [testMode, start, done, pass, signatureOut]
    with: { topUp: $topUp }
  - use: lock-test-mode
    when: setup
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
  # Where a recipe has added scan, that mode gets its patterns too. The planner then adds
  # `schedule-scan`, which puts the modes together.
  - use: model-test
    when: has.selection
  - use: generate-patterns
    when: has.selection
  - use: top-up-self-test
    when: topUp
    takes: [normalClocks]
  - use: grade-program
    when: grade
  - use: grade-self-test
    when: grade
  - include: start
  - use: write-self-test
  - use: compare-with-scan
    when: has.baseline and has.program
  - include: finish
  - id: write-scandef
    when: has.selection
