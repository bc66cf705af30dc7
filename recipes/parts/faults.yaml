version: 1
description: Choose the faults to test for.
abstract: true

params:
  faultModel:
    enum: [stuck-at, transition]
    several: true
    default: stuck-at
    description: The faults to test for. With commas, each model tops up the patterns of those before it.

steps:
  - id: faults
    use: faults-$faultModel
