version: 1
description: Cut the design into kernels, and arrange and shift the chains so that each is tested soonest.

params:
  method:
    enum: [full, ballast, switches, acyclic]
    default: full
    description: Scan every flip-flop, or those that this method of `partial-scan` chooses.
  maxDepth:
    type: integer
    minimum: 0
    description: With partial scan, the most unscanned flip-flops on a path.
  scanHold:
    type: string
    default: scan_hold
    description: With partial scan, the port that is 1 while scan flip-flops hold.
  partition:
    enum: [cloud, output, switch, size, global, none]
    default: cloud
    description: What makes a kernel.
  maxKernelGates:
    type: integer
    minimum: 1
    default: 5000
    description: For `size` and `global`, the size beyond which more registers are scanned.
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
  - id: model-baseline
    with: { effort: $effort }
  - use: find-registers
  - id: select
    use: select-full
    when: method == 'full'
  - use: select-ballast
    when: method == 'ballast'
    with: { maxDepth: $maxDepth }
  - use: select-switches
    when: method == 'switches'
    with: { maxDepth: $maxDepth }
  - use: select-acyclic
    when: method == 'acyclic'
    with: { maxDepth: $maxDepth }
  - use: find-kernels
    with:
      partition: $partition
      maxKernelGates: $maxKernelGates
      holdControls: $holdControls
      effort: $effort
  - include: sessions
  - id: chain-kernels
    with: { controlRegister: true }
  - use: insert-kernel-scan
    with: { scanEnable: $scanEnable, scanIn: $scanIn, scanOut: $scanOut, scanCells: $scanCells }
  - use: insert-holds
    when: method != 'full'
    with: { scanHold: $scanHold }
  - use: place-changes
    when: has.layout
  - use: apply-sessions
    with: { effort: $effort }
  - use: generate-sequences
    when: method != 'full'
    with: { effort: $effort }
  - use: grade-program
    when: method != 'full'
  - use: write-test-plan
  - include: finish
