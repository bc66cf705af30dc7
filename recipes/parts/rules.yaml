version: 1
description: Trace clocks and resets, and find what stands in the way of scan.
abstract: true

params:
  exclude:
    type: array
    items: { type: string }
    default: []
    description: Flip-flops to leave as they are, by path; `*` and `?` are wildcards.
  hold:
    type: array
    items: { type: string }
    default: []
    description: Inputs to hold during the test, each as PORT=0 or PORT=1.
  scanEnable:
    type: string
    default: scan_enable
    description: The port that is 1 during shift; added if need be.
  testMode:
    type: string
    default: test_mode
    description: The port that is 1 during the test; added if a repair needs it.

steps:
  - use: check-rules
    with: { exclude: $exclude, hold: $hold, scanEnable: $scanEnable, testMode: $testMode }
