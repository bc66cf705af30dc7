version: 1
description: Choose and order the flip-flops, and build the chains.
abstract: true

params:
  reach:
    from: place-changes
    defaultWhen: [{ when: order == 'timing', value: 2 }]

steps:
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
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
