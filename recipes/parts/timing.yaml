version: 1
description: Keep the built chains from making paths late, and report the slacks.
abstract: true

params:
  resize:
    type: boolean
    default: true
    description: With `order=timing`, change the drive strength of cells on paths that scan makes late.

steps:
  - use: tap-scan
    when: order == 'timing'
  - id: place-buffers
    use: place-changes
    when: order == 'timing'
  - use: resize-cells
    when: order == 'timing' and resize
    takes: [scanCells]
  - id: timing-after
    use: analyse-timing
    when: has.timing
    takes: [testMode]
