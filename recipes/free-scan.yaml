version: 1
description: Shift through the design's own logic where input values open a path, and test that.

params:
  order:
    enum: [wirelength, routing, netlist, depth-first]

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
    when: (order == 'wirelength' or order == 'routing') and not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing or order == 'timing'
    takes: [periodNs, testMode]
  - id: select
    use: select-free
    takes: [partial, include, chains, maxLength, scanIn]
  - include: scan-cells
  - id: order
    use: chain-$order
    takes: [effort, wireBudget, chains, maxLength, mixClocks, scanIn, scanOut]
  - use: join-free-paths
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
  - use: compare-with-scan
    when: has.baseline and has.program
    with: { measure: area }
  - include: finish
