version: 1
description: Build chains and holds for a partial choice, generate sequential tests and grade them.
abstract: true

params:
  order:
    enum: [wirelength, routing, netlist, depth-first]
  include: { from: select-cycles }

steps:
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - include: order-options
  - include: chain-options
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
    takes: [effort, wireBudget, chains, maxLength, mixClocks, scanIn, scanOut]
  - use: measure-chains
    when: has.layout
    takes: [scanIn, scanOut]
  - use: insert-scan
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - use: insert-holds
    takes: [scanHold]
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
  - id: timing-after
    use: analyse-timing
    when: has.timing
    takes: [testMode]
  - use: generate-sequences
    when: atpg
    takes: [effort, maxFrames]
  - use: grade-program
    when: atpg
  - include: finish
