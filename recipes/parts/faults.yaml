version: 1
description: Choose the faults to test for.
abstract: true

params:
  faultModel:
    enum: [stuck-at, transition]
    default: stuck-at
    description: The faults to test for.

steps:
  - id: faults
    use: faults-$faultModel
