version: 1
description: Insert compressed scan, in which a few channels serve many short chains, with a bypass for what that misses.

params:
  channels:
    type: integer
    minimum: 1
    description: The scan inputs, and as many scan outputs; by default one, or one for each pin named.

steps:
  - include: read
  - include: repair
  - include: order-options
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
    takes: [launch]
  - id: place-rows
    use: place-$placer
    when: order != 'netlist' and not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing or order == 'timing'
    takes: [periodNs, testMode]
  - id: select
    use: select-full
  - include: scan-cells
  - id: order
    use: chain-$order
    takes: [effort, wireBudget, scanIn, scanOut]
    with: { chains: $channels, maxLength: 1000000000 } # These are the chains of the bypass.
  - use: plan-compression
    takes: [chains, generatorBits, masks, launch]
  - use: insert-compression
    takes: [scanEnable, scanIn, scanOut, scanCells, scanBypass]
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
  - include: timing
  - include: long-paths
  - use: model-test
    when: atpg
    takes: [launch]
  - use: schedule-compression
    when: atpg
    takes: [effort]
  - use: grade-program
    when: atpg
  - use: measure-slack
    when: smallDelays
    takes: [slackShare, capturePeriodNs]
  - use: compare-with-scan
    when: has.baseline and has.program
  - include: finish
