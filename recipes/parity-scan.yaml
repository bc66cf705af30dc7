version: 1
description: Add a parity output, which shows most errors without a scan-out, and shift only where it pays.
extends: short-test

params:
  type:
    enum: [pre, post]
    default: pre
    description: Take the parity before the flip-flops, or after them.
  subchains:
    type: integer
    minimum: 1
    maximum: 64
    default: 1
    description: The parts of the chain that can shift by themselves, on the same two ports.
  partialShifts:
    type: boolean
    default: true
    description: Let a chain shift by less than its length, and not only fully or not at all.
  parityOut:
    type: string
    default: parity_out
    description: The new port for the parity.
  scanSelect:
    type: array
    items: { type: string }
    default: [scan_select]
    description: A port for each bit of a sub-chain's number, or one name with `#` for the bit. Existing ports are shared.
  order:
    enum: [wirelength, netlist]
    default: netlist
    defaultWhen: [{ when: inputs.def, value: wirelength }]
    description: What the order of the flip-flops follows.

steps:
  - use: place-rows
    before: select
    when: order != 'netlist' and not has.layout
  - id: order
    use: chain-$order
    with: { chains: $subchains }
  - use: insert-scan
    when: subchains == 1
    with: { scanEnable: $scanEnable, scanIn: $scanIn, scanOut: $scanOut, scanCells: $scanCells }
  - use: insert-subchains
    when: subchains > 1
    with:
      scanEnable: $scanEnable
      scanIn: $scanIn
      scanOut: $scanOut
      scanCells: $scanCells
      scanSelect: $scanSelect
  - use: insert-parity
    with: { type: $type, parityOut: $parityOut }
  - use: place-changes
    when: has.layout
  - use: model-test
    when: atpg
  - use: generate-patterns
    when: atpg
    with: { effort: $effort }
  - use: schedule-overlap
    when: atpg
    with: { effort: $effort, partialShifts: $partialShifts }
  - use: grade-program
    when: atpg
  - include: finish
