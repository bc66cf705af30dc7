version: 1
description: Cut the design into kernels, and arrange and shift the chains so that each is tested soonest.

params:
  method:
    enum: [full, ballast, switches, acyclic]
    default: full
    description: Scan every flip-flop, or those that this method of `partial-scan` chooses.
  splitRegisters: { default: true }
  keepStructure: { default: true }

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
    takes: [maxDepth]
  - use: select-switches
    when: method == 'switches'
    takes: [maxDepth]
  - use: select-acyclic
    when: method == 'acyclic'
    takes: [maxDepth]
  - use: find-kernels
    takes: [partition, maxKernelGates, holdControls, effort]
  - use: chain-kernels
    takes: [chains, muxes, policy, scheme, asynchronous, splitRegisters, effort, tradeOffs]
    with: { controlRegister: true }
  - use: schedule-kernels
    takes: [interruptions]
  - use: insert-kernel-scan
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - use: insert-holds
    when: method != 'full'
    takes: [scanHold]
  - use: place-changes
    when: has.layout
  - use: apply-sessions
    takes: [effort]
  - use: generate-sequences
    when: method != 'full'
    takes: [effort]
  - use: grade-program
    when: method != 'full'
  - use: write-test-plan
  - include: finish
