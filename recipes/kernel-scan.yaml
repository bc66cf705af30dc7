version: 1
description: Cut the design into kernels, and arrange and shift the chains so that each is tested soonest.

params:
  method:
    enum: [full, ballast, switches, acyclic, cycles]
    default: full
    description: Scan every flip-flop, or those that this method of `partial-scan` chooses.
  fallback:
    type: boolean
    default: true
    description: With `method=full` and the overlapped scheme, give plain scan where the kernels would not be quicker.
  splitRegisters: { default: true }
  keepStructure:
    default: true
    # To stay within the cycles of `scan`, it must start from the same gates.
    defaultWhen:
      - when: >-
          fallback and method == 'full' and scheme == 'overlapped' and
          partition != 'switch' and partition != 'global'
        value: false

steps:
  - include: read
  - include: repair
  - include: baseline
  - id: model-baseline
    takes: [effort]
  - use: find-registers
  - id: select
    use: select-full
    when: method == 'full'
  - use: select-ballast
    when: method == 'ballast'
    takes: [include, maxDepth]
  - use: select-switches
    when: method == 'switches'
    takes: [include, maxDepth]
  - use: select-acyclic
    when: method == 'acyclic'
    takes: [include, maxDepth]
  - use: select-cycles
    when: method == 'cycles'
    takes: [include, maxDepth]
  - use: find-kernels
    takes: [partition, maxKernelGates, holdControls, effort]
  - include: scan-cells
  - use: chain-kernels
    takes: [chains, muxes, policy, scheme, asynchronous, splitRegisters, effort, tradeOffs]
    with: { controlRegister: true }
  - use: fit-kernel-chains
    when: has.layout
    takes: [wireBudget, splitRegisters, chains, effort, scanIn, scanOut]
  - use: schedule-kernels
    takes: [interruptions]
  - use: prefer-plain-scan
    when: fallback and method == 'full' and scheme == 'overlapped'
    takes: [chains, effort, scanEnable, scanIn, scanOut, scanCells, maxFanout]
  - use: insert-kernel-scan
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - use: insert-holds
    when: method != 'full'
    takes: [scanHold]
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
  - use: apply-sessions
    takes: [effort]
  - use: generate-sequences
    when: method != 'full'
    takes: [effort]
  - use: grade-program
    when: method != 'full'
  - use: compare-with-scan
    when: has.baseline and not has.kernelTrial
  - use: write-test-plan
  - include: finish
