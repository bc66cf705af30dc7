version: 1
description: Fault-simulate given or pseudo-random patterns on a design as it is.

params:
  patterns:
    type: string
    minLength: 1
    description: A patterns.txt or STIL file; by default the STIL file among the inputs.
  random:
    type: integer
    minimum: 1
    description: A number of pseudo-random patterns to grade instead; 1000 if neither is given.

steps:
  - include: read
  - include: built-test
  - id: check-rules
    with: { warn: false } # The next step reports what is left under the patterns' own protocol.
  - use: read-protocol
    takes: [patterns]
  - use: trace-chains
    when: not has.architecture
    with: { strict: false } # The patterns may pass through hardware that no trace follows.
  - include: model
  - use: read-patterns
    when: patterns or inputs.stil
    takes: [patterns]
  - use: generate-random
    when: random or not (patterns or inputs.stil)
    with: { count: $random }
  - use: grade-patterns
  - use: schedule-scan
  - include: small-delays
  - use: measure-slack
    when: smallDelays
    takes: [slackShare, capturePeriodNs]
  - include: finish
