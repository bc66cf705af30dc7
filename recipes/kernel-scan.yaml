version: 1
description: Cut the design into kernels, and arrange and shift the chains so that each is tested soonest.

params:
  partition:
    enum: [cloud, output, switch, size, global, none]
    default: cloud
    description: What makes a kernel.
  holdControls:
    type: boolean
    default: true
    description: Hold a synchronous reset or an enable that joins the kernels, where that saves time.
  splitRegisters: { default: true }
  keepStructure: { default: true }
  scanIn:
    type: array
    items: { type: string }
    default: [scan_in]
    description: A port for each chain, or one name with `#` for the number.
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
  - include: read
  - include: repair
  - include: baseline
  - use: find-registers
  - id: select
    use: full-scan
  - use: find-kernels
    with: { partition: $partition, holdControls: $holdControls, effort: $effort }
  - include: sessions
  - id: chain-kernels
    with: { controlRegister: true }
  - use: insert-kernel-scan
    with: { scanEnable: $scanEnable, scanIn: $scanIn, scanOut: $scanOut, scanCells: $scanCells }
  - use: place-changes
    when: has.layout
  - use: apply-sessions
    with: { effort: $effort }
  - use: grade-program
  - use: write-test-plan
  - include: finish
