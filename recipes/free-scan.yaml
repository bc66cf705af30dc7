version: 1
description: Shift through the design's own logic where input values open a path, and test that.
extends: sequences

params:
  partial:
    type: boolean
    default: false
    description: Scan only enough to break every cycle but self-loops.

steps:
  - id: place-rows
    when: (order == 'wirelength' or order == 'routing') and not has.layout
  - id: select
    use: select-free
    with:
      {
        partial: $partial,
        include: $include,
        chains: $chains,
        maxLength: $maxLength,
        scanIn: $scanIn,
      }
  - use: join-free-paths
    after: order
