version: 1
description: Choose and order the flip-flops, and build the chains.
abstract: true

params:
  chains:
    type: integer
    minimum: 1
    description: The number of chains; by default the fewest within `maxLength`.
  maxLength:
    type: integer
    minimum: 1
    description: The most bits on a chain; 200 unless `chains` is given.
  mixClocks:
    type: boolean
    default: true
    description: Let several clocks share a chain, with lockup latches between them.
  scanIn:
    type: array
    items: { type: string }
    default: [scan_in]
    description: A port for each chain, or one name with `#` for the number. Existing ports are shared.
  scanOut:
    type: array
    items: { type: string }
    default: [scan_out]
    description: As `scanIn`, for the chains' ends.
  scanCells:
    type: array
    items: { type: string }
    default: ["*"]
    description: The library cells that may serve as scan flip-flops; wildcards allowed.

steps:
  - include: order
  # Scan cells are wider, and may have to move. The order is chosen where they end up.
  - use: swap-scan-cells
    before: order
    when: has.layout
    with: { scanCells: $scanCells }
  - id: place-scan-cells
    use: place-changes
    before: order
    when: has.layout
    with: { interim: true }
  - id: order
    with:
      chains: $chains
      maxLength: $maxLength
      mixClocks: $mixClocks
      scanIn: $scanIn
      scanOut: $scanOut
  - id: measure-chains
    with: { scanIn: $scanIn, scanOut: $scanOut }
  - use: insert-scan
    with: { scanEnable: $scanEnable, scanIn: $scanIn, scanOut: $scanOut, scanCells: $scanCells }
  - use: place-changes
    when: has.layout
