version: 1
description: Generate patterns and build the test program.
abstract: true

steps:
  - include: atpg-options
  - include: faults
  - include: long-paths
  - use: model-test
    when: atpg
    takes: [launch]
  - use: generate-patterns
    when: atpg
    takes: [effort, fill]
  - use: fill-patterns
    when: atpg
    takes: [fill]
  - use: schedule-scan
  - use: measure-slack
    when: smallDelays
    takes: [slackShare, capturePeriodNs]
