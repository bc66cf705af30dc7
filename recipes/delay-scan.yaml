version: 1
description: Order the chains and add dummy flip-flops so that critical paths can be tested at speed.

params:
  wireBudget:
    default: 3
    description: For `order=delay`, the most scan wire, as a multiple of that of the shortest order.
  order:
    enum: [delay, coverage]
    default: delay
    description: Trade coverage against wire, or seek the fewest conflicts at any length of wire.
  timing:
    enum: [true]
    default: true
    description: Fixed in this recipe.
  atpg:
    enum: [false]
    default: false
    description: Fixed in this recipe; run `atpg` on its netlist.v for stuck-at patterns.
  fill:
    defaultWhen: [{ when: order == 'power', value: low-power }]

steps:
  - include: read
  - include: repair
  - include: order-options
  - include: chain-options
  - include: atpg-options
  - id: place-rows
    use: place-$placer
    when: not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing
    takes: [periodNs, testMode]
  - id: select
    use: select-full
  - include: scan-cells
  - use: find-paths
    takes: [paths, pathsPerEnd, pathFile]
  - id: order
    use: chain-$order
    takes: [effort, wireBudget, chains, maxLength, mixClocks, scanIn, scanOut, dummies]
  - use: measure-chains
    when: has.layout
    takes: [scanIn, scanOut]
  - use: insert-scan
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - use: place-changes
    when: has.layout
    takes: [reach]
  - use: insert-dummies
    takes: [dummies, nodeLimit]
  - include: layout-ready
  - id: place-dummies
    use: place-changes
    takes: [reach]
  - include: timing
  - id: timing-after
    when: inputs.sdc or periodNs
  - include: faults
  - use: model-test
    when: atpg
    takes: [launch]
  - use: generate-patterns
    when: atpg
    takes: [effort, fill]
  - use: fill-patterns
    when: atpg
    takes: [fill]
  - use: launch-pairs
  - use: schedule-scan
  - use: verify-pairs
    when: has.program and verify != 'none'
    with: { level: $verify }
  - include: finish
