version: 1
description: Write every output file that applies.
abstract: true

params:
  vectors:
    type: boolean
    default: true
    description: Write vectors.txt and testbench.v, which are large for a large design.
  flatten:
    type: boolean
    default: false
    description: Write netlist.v as one module instead of keeping the hierarchy.
  shiftPeriodNs:
    type: number
    minimum: 0.001
    description: The length of a tester cycle; by default 100, or two capture periods if longer.
  capturePeriodNs:
    type: number
    minimum: 0.001
    description: From launch to capture; by default the SDC's slowest port clock, or 10.

steps:
  - use: write-netlist
    when: has.netlist
    with: { flatten: $flatten }
  - use: write-cell-models
    when: has.netlist
  - use: write-chains
    when: has.architecture
  - use: write-faults
    when: has.faults
    with: { flatten: $flatten }
  - use: write-patterns
    when: has.patterns
  - use: write-vectors
    when: has.program and vectors
  - use: write-testbench
    when: has.program and has.netlist and vectors
    with: { shiftPeriodNs: $shiftPeriodNs, capturePeriodNs: $capturePeriodNs }
  - use: write-stil
    when: has.program and has.netlist
    with: { shiftPeriodNs: $shiftPeriodNs, capturePeriodNs: $capturePeriodNs }
  - use: write-def
    when: has.layout
  - use: write-scandef
    when: has.architecture
    with: { flatten: $flatten }
  - use: write-sdc
    when: has.architecture
    with: { shiftPeriodNs: $shiftPeriodNs, capturePeriodNs: $capturePeriodNs }
