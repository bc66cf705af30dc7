version: 1
description: Reuse each response as part of the next pattern, with no hardware beyond plain chains.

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
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - id: place-rows
    use: place-$placer
    when: (method == 'reorder' or order != 'netlist') and not has.layout
  - id: select
    use: select-full
  - include: scan-cells
  - id: order
    use: chain-$order
    when: method == 'active'
    takes: [chains, scanIn, scanOut]
  - use: chain-overlap
    when: method == 'reorder'
    takes: [chains, scanIn, scanOut, wireBudget, alpha, curvePoints]
  - use: measure-chains
    when: has.layout
    takes: [scanIn, scanOut]
  - use: insert-scan
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
  - use: model-test
    when: atpg
  - use: generate-patterns
    when: atpg
    takes: [effort]
  - use: schedule-overlap
    when: atpg
    takes: [effort, partialShifts]
  - use: grade-program
    when: atpg
  - use: compare-with-scan
    when: has.baseline and has.program
  - include: finish
