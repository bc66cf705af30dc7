version: 1
description: Verify the test program and write every output.
abstract: true

params:
  verify:
    enum: [none, quick, full, faults, icarus]
    default: quick
    description: Simulate the first patterns, the whole program, that and its faults, or the testbench in Icarus.
  models:
    type: array
    items: { type: string }
    default: []
    description: The vendor's Verilog cell models, for `verify=icarus`.
  modelDefines:
    type: array
    items: { type: string }
    default: []
    description: Macros for those models, each as NAME or NAME=VALUE.

steps:
  - use: verify-program
    when: has.program and verify != 'none' and verify != 'icarus'
    with: { level: $verify }
  - include: export
  - use: verify-icarus
    when: has.program and verify == 'icarus'
    with: { models: $models, defines: $modelDefines }
  - use: write-report
