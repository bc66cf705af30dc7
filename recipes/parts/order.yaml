version: 1
description: Choose the flip-flops, and their order on the chains.
abstract: true

params:
  order:
    enum: [wirelength, routing, timing, power, netlist]
    default: netlist
    defaultWhen: [{ when: inputs.def, value: wirelength }]
    description: What the order of the flip-flops follows.
  placer:
    enum: [rows, graywolf]
    default: rows
    description: What places a design without a DEF, when the order needs a layout.
  wireBudget:
    type: number
    minimum: 1
    default: 1.5
    description: For `order=power`, the most scan wire as a multiple of that of `wirelength`.
  timing:
    type: boolean
    default: false
    description: Analyse timing before and after scan, as `order=timing` always does.
  periodNs:
    type: number
    minimum: 0.001
    description: The period for that analysis when no SDC has a clock; by default the shortest met.

steps:
  - id: place-rows
    use: place-$placer
    when: order != 'netlist' and not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing or order == 'timing'
    with: { periodNs: $periodNs, testMode: $testMode }
  - id: select
    use: select-full
  - id: order
    use: chain-$order
    with: { effort: $effort, wireBudget: $wireBudget }
  - use: measure-chains
    when: has.layout
