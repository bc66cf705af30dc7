version: 1
description: Choose the faults, and model one test of the design.
abstract: true

params:
  faultModel:
    enum: [stuck-at, transition]
    default: stuck-at
    description: The faults to test for.
  launch:
    enum: [capture, shift]
    default: capture
    description: What launches a transition, a capture pulse or the last shift.

steps:
  - use: model-test
    with: { faultModel: $faultModel, launch: $launch }
