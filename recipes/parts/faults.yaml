version: 1
description: Choose the faults to test for.
abstract: true

params:
  faultModel:
    enum: [stuck-at, transition, bridging]
    several: true
    default: stuck-at
    description: The faults to test for. With commas, each model tops up the patterns of those before it.
  bridgesPerNet: { from: faults-bridging }

steps:
  - id: place-for-bridges
    use: place-rows
    when: "'bridging' in faultModel and not has.layout"
  - id: faults
    use: faults-$faultModel
    takes: [bridgesPerNet]
  - use: limit-switching
    when: maxSwitching
    takes: [maxSwitching]
