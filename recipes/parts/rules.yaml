version: 1
description: Trace clocks and resets, and find what stands in the way of scan.
abstract: true

steps:
  - use: check-rules
    takes: [exclude, hold, scanEnable, testMode, setup, outputEnables]
