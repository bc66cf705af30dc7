version: 1
description: Find the defect in a chip from a tester's log, given its scan netlist and patterns.

params:
  patterns:
    type: string
    description: The patterns.stil or patterns.txt that the chip was tested with.

steps:
  - include: read
  - include: built-test
  - id: check-rules
    with: { warn: false } # The next step reports what is left under the patterns' own protocol.
  - use: read-protocol
    takes: [patterns]
  - use: trace-chains
    when: not has.architecture
    with: { strict: false } # The patterns may pass through hardware that no trace follows.
  - include: model
  - use: read-patterns
    takes: [patterns]
  - use: schedule-scan
  - use: diagnose-log
    takes: [log, suspects]
  - use: write-report
