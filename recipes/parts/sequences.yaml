version: 1
description: Build chains and holds for a partial choice, generate sequential tests and grade them.
abstract: true

params:
  order:
    enum: [wirelength, routing, netlist, depth-first]
  include:
    type: array
    items: { type: string }
    default: []
    description: Flip-flops to scan in any case, by path; `*` and `?` are wildcards.
  scanHold:
    type: string
    default: scan_hold
    description: The port that is 1 while scan flip-flops hold; added if the method needs it.
  atpg:
    type: boolean
    default: true
    description: Generate the test program. Without it, only the hardware is built.
  effort:
    enum: [low, normal, high]
    default: normal
    description: How long the search for tests goes on.
  maxFrames:
    type: integer
    minimum: 1
    description: The most clocks in a searched test of a kernel with loops; by default by `effort`.

steps:
  - include: read
  - include: repair
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - include: insert
  - use: insert-holds
    after: insert-scan
    with: { scanHold: $scanHold }
  - id: timing-after
    use: analyse-timing
    when: has.timing
    with: { testMode: $testMode }
  - use: generate-sequences
    when: atpg
    with: { effort: $effort, maxFrames: $maxFrames }
  - use: grade-program
    when: atpg
  - include: finish
