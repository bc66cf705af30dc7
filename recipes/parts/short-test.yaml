version: 1
description: What the methods for shorter tests do before they plan their hardware.
abstract: true

params:
  scanIn:
    type: array
    items: { type: string }
    default: [scan_in]
    description: A port for each scan input, or one name with `#` for the number. Existing ports are shared.
  scanOut:
    type: array
    items: { type: string }
    default: [scan_out]
    description: As `scanIn`, for the scan outputs.
  scanCells:
    type: array
    items: { type: string }
    default: ["*"]
    description: The library cells that may serve as scan flip-flops; wildcards allowed.
  atpg:
    type: boolean
    default: true
    description: Generate the test program. Without it only the hardware is built.
  effort:
    enum: [low, normal, high]
    default: normal
    description: How much time goes into making the test shorter.

steps:
  - include: read
  - include: repair
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - id: select
    use: select-full
  # Scan cells are wider, and may have to move. The plan is made where they end up.
  - use: swap-scan-cells
    when: has.layout
    with: { scanCells: $scanCells }
  - id: place-scan-cells
    use: place-changes
    when: has.layout
    with: { interim: true }
