version: 1
description: Add a parity output, which shows most errors without a scan-out, and shift only where it pays.

params:
  subchains:
    type: integer
    minimum: 1
    maximum: 64
    default: 1
    description: The parts of the chain that can shift by themselves, on the same two ports.
  order:
    enum: [wirelength, netlist]
    default: netlist
    defaultWhen: [{ when: inputs.def, value: wirelength }]
    description: What the order of the flip-flops follows.

steps:
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - use: place-rows
    when: order != 'netlist' and not has.layout
  - id: select
    use: select-full
  - include: scan-cells
  - id: order
    use: chain-$order
    with: { chains: $subchains }
  - use: insert-scan
    when: subchains == 1
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - use: insert-subchains
    when: subchains > 1
    takes: [scanEnable, scanIn, scanOut, scanCells, scanSelect]
  - use: insert-parity
    takes: [type, parityOut]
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
