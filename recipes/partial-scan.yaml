version: 1
description: Scan only some flip-flops, generate sequential tests, and grade them cycle by cycle.

params:
  method:
    enum: [coverage, cycles, layout, acyclic, self-loops, ballast, switches]
    default: coverage
    description: What decides which flip-flops are scanned.
  tracks:
    type: boolean
    default: false
    defaultWhen: [{ when: method == 'layout', value: true }]
    description: Count the routing tracks that the chains add.
  order:
    enum: [wirelength, routing, netlist, depth-first]
  coverage: { from: select-coverage }
  include: { from: select-cycles }
  maxDepth: { from: select-cycles }
  minSlackNs: { from: select-cycles }
  nodeLimit:
    type: integer
    minimum: 0
    default: 500
    description: Bounds the search for the smallest set that breaks the cycles.
  keepStructure: { default: true }
  holds: { from: select-ballast }
  selects: { from: select-switches }

steps:
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - include: order-options
  - include: chain-options
  - id: place-rows
    use: place-$placer
    when: (tracks or method == 'layout' or order == 'wirelength' or order == 'routing') and not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing or minSlackNs or minSlackNs == 0
    takes: [periodNs, testMode]
  - use: find-registers
    when: method == 'switches'
  - id: select
    use: select-$method
    takes:
      [
        coverage,
        include,
        maxDepth,
        minSlackNs,
        nodeLimit,
        holds,
        selects,
        chains,
        maxLength,
        mixClocks,
      ]
  # Tracks are counted on the placement that was given, so its cells stay until the order is known.
  - use: swap-scan-cells
    when: has.layout and not tracks
    takes: [scanCells]
  - id: place-scan-cells
    use: place-changes
    when: has.layout and not tracks
    takes: [reach]
    with: { interim: true }
  - id: order
    use: chain-$order
    when: method != 'layout'
    takes: [effort, wireBudget, chains, maxLength, mixClocks, scanIn, scanOut]
  - use: group-by-latency
  - use: count-tracks
    when: tracks
  - use: measure-chains
    when: has.layout
    takes: [scanIn, scanOut]
  - use: insert-scan
    takes: [scanEnable, scanIn, scanOut, scanCells]
  - use: insert-holds
    takes: [scanHold]
  - include: layout-ready
  - use: place-changes
    when: has.layout
    takes: [reach]
  - use: count-added-tracks
    when: tracks
  - id: timing-after
    use: analyse-timing
    when: has.timing
    takes: [testMode]
  - use: generate-sequences
    when: atpg
    takes: [effort, maxFrames]
  - use: grade-program
    when: atpg
  - use: check-coverage
    when: atpg and method == 'coverage'
    takes: [coverage]
  - use: compare-with-scan
    when: has.baseline and has.program
    with: { measure: area }
  - include: finish
