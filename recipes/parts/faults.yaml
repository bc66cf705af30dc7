version: 1
description: Choose the faults to test for.
abstract: true

params:
  faultModel:
    enum: [stuck-at, transition, bridging, cell-aware]
    several: true
    default: stuck-at
    description: The faults to test for. With commas, each model tops up the patterns of those before it.
  bridgesPerNet: { from: faults-bridging }
  cellDefects: { from: faults-cell-aware }

steps:
  - id: place-for-bridges
    use: place-rows
    when: "'bridging' in faultModel and not has.layout"
  - use: read-cell-table
    when: "'cell-aware' in faultModel"
    takes: [cellTable]
  - use: read-spice
    when: inputs.spice and 'cell-aware' in faultModel
  - use: derive-cell-table
    when: has.cellNetlists
    takes: [nStrength]
  - use: write-cell-table
    when: "'cell-aware' in faultModel"
  - id: faults
    use: faults-$faultModel
    takes: [bridgesPerNet, cellDefects]
  - use: limit-switching
    when: maxSwitching
    takes: [maxSwitching]
