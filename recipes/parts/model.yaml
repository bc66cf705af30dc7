version: 1
description: Choose the faults, and model one test of the design.
abstract: true

steps:
  - include: faults
  - use: model-test
    takes: [launch]
