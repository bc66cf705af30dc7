version: 1
description: Choose the flip-flops, and their order on the chains.
abstract: true

steps:
  - include: order-options
  - id: place-rows
    use: place-$placer
    when: order != 'netlist' and not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing or order == 'timing'
    takes: [periodNs, testMode]
  - id: select
    use: select-full
  - id: order
    use: chain-$order
    takes: [effort, wireBudget]
  - use: measure-chains
    when: has.layout
