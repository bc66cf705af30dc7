version: 1
description: Work out full scan on one chain, for `baselineCycles` and `lostFaults`.
abstract: true

params:
  baseline:
    type: boolean
    default: true
    description: Compare with compacted full scan on one chain, which takes a pattern generation more.

steps:
  - use: model-baseline
    when: baseline
