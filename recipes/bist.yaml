version: 1
description: Make the design test itself, with start, done and pass pins, and grade that test.

params:
  method:
    enum: [bibs, bilbo, cbilbo, ka]
    default: bibs
    description: Balanced sequential kernels; combinational ones over I-paths, with BILBOs or CBILBOs; or Krasniewski and Albicki's rules.
  maxWidth:
    type: integer
    minimum: 1
    description: The most input bits of a kernel.
  switches:
    enum: [paths, logic, both]
    default: paths
    description: Word multiplexers route test data, are tested as logic, or both are tried.
  keep:
    type: array
    items: { type: string }
    default: []
    description: Registers that get no test function; `*` and `?` are wildcards.
  partitions:
    type: integer
    minimum: 1
    default: 3
    description: The most equally cheap partitions to explore.
  generator:
    enum: [lfsr, reconfigurable, plain, counter]
    default: lfsr
    description: An LFSR that cancels skew, one that is rewired for each cone, one without added flip-flops, or a binary counter.
  byCone:
    type: boolean
    default: false
    defaultWhen: [{ when: generator == 'reconfigurable', value: true }]
    description: Test each cone on its own.
  strategy:
    enum:
      - auto
      - pseudo-random
      - exhaustive
      - pseudo-exhaustive
      - functionally-exhaustive
      - functionally-pseudo-exhaustive
    default: auto
    description: The patterns of each kernel; `auto` takes the strategy with the fewest.
  coverage:
    type: number
    minimum: 1
    maximum: 100
    default: 99.9
    description: The percentage of a kernel's testable faults at which a pseudo-random test ends.
  maxPatterns:
    type: integer
    minimum: 1
    default: 16384
    defaultWhen:
      - when: generator == 'counter' or (strategy != 'auto' and strategy != 'pseudo-random')
        value: 1048576
    description: The most patterns for one kernel.
  patterns:
    type: integer
    minimum: 1
    description: A fixed length for pseudo-random tests.
  maxLatency:
    type: integer
    minimum: 1
    default: 3
    description: The most clocks between two patterns.
  limits:
    type: array
    items: { type: string }
    default: []
    description: Explore only designs within this `area`, `time`, `impact` or `segments`, each as NAME=NUMBER.
  costs:
    type: array
    items: { type: string }
    default: []
    description: Area by the bit of `tpg`, `sa`, `bilbo`, `cbilbo`, `multiplexer` or `flipFlop`, each as NAME=NUMBER.
  delays:
    type: array
    items: { type: string }
    default: []
    description: The share of the clock period that each of the first five adds.
  criticalPaths:
    type: array
    items: { type: string }
    default: []
    description: The share of the clock period that the path into a register takes, each as REGISTER=SHARE.
  require:
    type: array
    items: { type: string }
    default: []
    description: As `limits`, but applied to the whole front, with advice on what goes together.
  weights:
    type: array
    items: { type: string }
    default: []
    description: How much `area`, `time`, `impact` and `segments` count, each as NAME=NUMBER.
  prefer:
    type: array
    items: { type: string }
    default: []
    description: Designs of the front that beat others, as `3>1`, or `3>1:time` to give the reason.
  design:
    type: integer
    minimum: 1
    description: Take this design of the front, whatever its score.
  signatureBits:
    type: integer
    minimum: 2
    default: 16
    description: The least width of a signature.
  sweepClocks:
    type: integer
    minimum: 1
    default: 512
    description: The length of the last segment, which tests switches and spare registers.
  seeds:
    type: integer
    minimum: 1
    default: 4
    description: Seeds to try for each generator.
  shiftOut:
    type: boolean
    default: false
    description: Also shift each signature out, on `bist_out`.
  grade:
    type: boolean
    default: true
    description: Find the coverage by fault simulation of the whole self-test, which is slow on a large design.
  baseline: { default: false }
  keepStructure: { default: true }
  verify: { default: full }

steps:
  - include: read
  - include: rules
  - id: check-rules
    with: { warn: false } # Test mode controls or cuts off whatever would stand in the way of scan.
  - include: baseline
  - use: find-registers
  - use: partition-self-test
    with:
      method: $method
      maxWidth: $maxWidth
      switches: $switches
      keep: $keep
      partitions: $partitions
      byCone: $byCone
  - use: embed-kernels
    with:
      strategy: $strategy
      generator: $generator
      coverage: $coverage
      maxPatterns: $maxPatterns
      patterns: $patterns
      maxLatency: $maxLatency
  - use: explore-designs
    with: { limits: $limits, costs: $costs, delays: $delays, criticalPaths: $criticalPaths }
  - use: select-design
    with: { require: $require, weights: $weights, prefer: $prefer, design: $design }
  - use: plan-self-test
    with:
      {
        signatureBits: $signatureBits,
        sweepClocks: $sweepClocks,
        seeds: $seeds,
        shiftOut: $shiftOut,
      }
  - use: insert-self-test
    with: { testMode: $testMode }
  - use: place-changes
    when: has.layout
  - use: grade-program
    when: grade
  - use: write-self-test
  - include: finish
  - id: write-scandef
    when: false
