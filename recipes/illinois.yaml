version: 1
description: Broadcast one scan input to several segments, with a serial mode for what that misses.

params:
  fill:
    defaultWhen: [{ when: order == 'power', value: low-power }]
  wireBudget:
    defaultWhen: [{ when: not inputs.def, value: 2 }]
  placer:
    enum: [rows, graywolf]
    default: rows
    description: What places a design without a DEF.

steps:
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
    takes: [launch]
  - id: place-rows
    use: place-$placer
    when: not has.layout
  - id: select
    use: select-full
  - include: scan-cells
  - use: plan-illinois
    takes: [segments, partition, order, wireBudget, scanIn, scanOut]
  - use: insert-illinois
    takes: [scanEnable, scanIn, scanOut, scanCells, scanSerial, scanMask]
  - include: layout-ready
  - use: place-changes
    takes: [reach]
  - include: long-paths
  - use: model-test
    when: atpg
    takes: [launch]
  - use: schedule-illinois
    when: atpg
    takes: [effort, fill]
  - use: grade-program
    when: atpg
  - use: measure-slack
    when: smallDelays
    takes: [slackShare, capturePeriodNs]
  - use: compare-with-scan
    when: has.baseline and has.program
  - include: finish
