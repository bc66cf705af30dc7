version: 1
description: Make the added hardware fit for layout, and hold it against the limits on ports and cells.
abstract: true

steps:
  - use: finish-netlist
    when: has.original
    takes: [maxFanout, newPorts]
