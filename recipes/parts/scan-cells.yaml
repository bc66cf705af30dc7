version: 1
description: Swap in the scan cells, which are wider and may have to move, so that chains are planned where they end up.
abstract: true

steps:
  - use: swap-scan-cells
    when: has.layout
    takes: [scanCells]
  - id: place-scan-cells
    use: place-changes
    when: has.layout
    takes: [reach]
    with: { interim: true }
