version: 1
description: Load the flip-flops through shallow scan trees, and read them through XOR trees.

steps:
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
    takes: [launch]
  - id: select
    use: select-full
  - include: scan-cells
  - use: plan-forest
    takes: [scanInputs, scanOutputs, levels, maxFanout, grouping, scanIn, scanOut]
  - use: insert-forest
    takes: [scanEnable, scanIn, scanOut, scanCells, maxFanout]
  - include: layout-ready
  - id: finish-netlist
    with: { generic: false } # `maxFanout` always has a value here.
  - use: place-changes
    when: has.layout
    takes: [reach]
  - include: long-paths
  - use: model-test
    when: atpg
    takes: [launch]
  - use: schedule-forest
    when: atpg
    takes: [effort, fill]
  - use: grade-program
    when: atpg
  - use: measure-slack
    when: smallDelays
    takes: [slackShare, capturePeriodNs]
  - use: measure-forest
    when: atpg
  - use: compare-with-scan
    when: has.baseline and has.program
  - include: finish
