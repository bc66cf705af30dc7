version: 1
description: Scan only some flip-flops, generate sequential tests, and grade them cycle by cycle.
extends: sequences

params:
  method:
    enum: [cycles, layout, acyclic, self-loops, ballast, switches]
    default: cycles
    description: What decides which flip-flops are scanned.
  keepStructure:
    default: true
  maxDepth:
    type: integer
    minimum: 0
    description: The most unscanned flip-flops on a path. A lower depth gives a shorter test.
  minSlackNs:
    type: number
    description: Leave flip-flops whose data has less slack than this unscanned.
  nodeLimit:
    type: integer
    minimum: 0
    default: 500
    description: Bounds the search for the smallest set that breaks the cycles.
  holds:
    enum: [all, dummy-bits]
    default: all
    description: For `ballast` and `switches`, which scan flip-flops get a hold.
  selects:
    type: array
    items: { type: string }
    default: []
    description: For `switches`, inputs that control switches not made of multiplexer cells.
  tracks:
    type: boolean
    default: false
    defaultWhen: [{ when: method == 'layout', value: true }]
    description: Count the routing tracks that the chains add.

steps:
  - id: place-rows
    when: (tracks or method == 'layout' or order == 'wirelength' or order == 'routing') and not has.layout
  - id: timing-before
    when: timing or minSlackNs or minSlackNs == 0
  - use: find-registers
    before: select
    when: method == 'switches'
  - id: select
    use: select-$method
    with:
      include: $include
      maxDepth: $maxDepth
      minSlackNs: $minSlackNs
      nodeLimit: $nodeLimit
      holds: $holds
      selects: $selects
      chains: $chains
      maxLength: $maxLength
      mixClocks: $mixClocks
  # Tracks are counted on the placement that was given, so its cells stay until the order is known.
  - id: swap-scan-cells
    when: has.layout and not tracks
  - id: place-scan-cells
    when: has.layout and not tracks
  - id: order
    when: method != 'layout'
  - use: group-by-latency
    after: order
  - use: count-tracks
    after: group-by-latency
    when: tracks
