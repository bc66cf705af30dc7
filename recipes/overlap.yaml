version: 1
description: Reuse each response as part of the next pattern, with no hardware beyond plain chains.
extends: short-test

params:
  method:
    enum: [active, reorder]
    default: active
    description: Overlap on the usual chain order, or on one chosen for it.
  chains:
    type: integer
    minimum: 1
    default: 1
    description: The number of chains.
  wireBudget:
    type: number
    minimum: 1
    default: 2
    description: For `reorder`, the most scan wire as a multiple of that of the shortest order.
  alpha:
    type: number
    minimum: 0
    maximum: 1
    description: For `reorder`, the weight of don't-cares against faults; by default chosen by an estimate.
  curvePoints:
    type: integer
    minimum: 0
    maximum: 20
    default: 3
    description: For `reorder`, the budgets from 1 to `wireBudget` for which a quick program is made.
  order:
    enum: [wirelength, netlist]
    default: netlist
    defaultWhen: [{ when: inputs.def, value: wirelength }]
    description: For `active`, what the order of the flip-flops follows.
  placer:
    enum: [rows, graywolf, random]
    default: rows
    description: What places a design without a DEF, when the order needs a layout.

steps:
  - id: place-rows
    use: place-$placer
    before: select
    when: (method == 'reorder' or order != 'netlist') and not has.layout
  - id: order
    use: chain-$order
    when: method == 'active'
    with: { chains: $chains, scanIn: $scanIn, scanOut: $scanOut }
  - use: chain-overlap
    when: method == 'reorder'
    with:
      chains: $chains
      scanIn: $scanIn
      scanOut: $scanOut
      wireBudget: $wireBudget
      alpha: $alpha
      curvePoints: $curvePoints
  - use: measure-chains
    when: has.layout
    with: { scanIn: $scanIn, scanOut: $scanOut }
  - use: insert-scan
    with: { scanEnable: $scanEnable, scanIn: $scanIn, scanOut: $scanOut, scanCells: $scanCells }
  - use: place-changes
    when: has.layout
  - use: model-test
    when: atpg
  - use: generate-patterns
    when: atpg
    with: { effort: $effort }
  - use: schedule-overlap
    when: atpg
    with: { effort: $effort }
  - use: grade-program
    when: atpg
  - include: finish
