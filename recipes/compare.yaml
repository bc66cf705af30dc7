version: 1
description: Run the test methods that fit the design, rank them, and write the best as a recipe.

params:
  methods:
    type: array
    items: { type: string }
    default: []
    description: Methods or recipe files to run; by default every method that looks promising.
  chains:
    type: integer
    minimum: 1
    description: The scan inputs of each method; by default as for `scan`, within `maxPins`.
  effort: { from: generate-patterns, description: The effort of every method. }
  testClock: { from: insert-test-clock }
  maxFanout: { from: finish-netlist }
  maxPins: { type: integer, minimum: 0, description: The most added pins. }
  maxArea: { type: number, minimum: 0, description: "The most added area, in library units." }
  maxWireUm: { type: number, minimum: 0, description: The most added wire. }
  maxCycles: { type: integer, minimum: 0, description: The most test cycles. }
  maxPower:
    { type: number, minimum: 0, description: The most flip-flops that change in a mean cycle. }
  minCoverage: { type: number, minimum: 0, maximum: 100, description: The least test coverage. }
  areaWeight: { type: number, minimum: 0, default: 1, description: The weight of added area. }
  cyclesWeight: { type: number, minimum: 0, default: 1, description: The weight of test cycles. }
  pinsWeight: { type: number, minimum: 0, default: 0.5, description: The weight of added pins. }
  wireWeight: { type: number, minimum: 0, default: 0.25, description: The weight of added wire. }
  powerWeight: { type: number, minimum: 0, default: 0.25, description: The weight of shift power. }
  coverageWeight:
    type: number
    minimum: 0
    default: 1
    description: The weight of one percentage point of test coverage.

steps:
  - include: read
  - use: check-rules
    takes: [exclude, hold, scanEnable, testMode, setup, outputEnables]
    with: { warn: false } # The chosen method gives its own warnings.
  - use: compare-methods
    with:
      methods: $methods
      chains: $chains
      limits:
        pins: $maxPins
        area: $maxArea
        wire: $maxWireUm
        cycles: $maxCycles
        power: $maxPower
        coverage: $minCoverage
      weights:
        area: $areaWeight
        cycles: $cyclesWeight
        pins: $pinsWeight
        wire: $wireWeight
        power: $powerWeight
        coverage: $coverageWeight
      params:
        top: $top
        blackBoxes: $blackBoxes
        defines: $defines
        yosys: $yosys
        exclude: $exclude
        hold: $hold
        scanEnable: $scanEnable
        testMode: $testMode
        testClock: $testClock
        setup: $setup
        outputEnables: $outputEnables
        excludeCells: $excludeCells
        maxFanout: $maxFanout
        effort: $effort
  - use: write-report
