version: 1
description: The parameter that asks for small delays, and the timing that they need.
abstract: true

params:
  smallDelays:
    type: boolean
    default: false
    description: Test at speed along the longest paths, and report the slack left untested. `grade` only reports it.

steps:
  - id: timing-for-delays
    use: analyse-timing
    when: smallDelays and not has.timing
    takes: [testMode]
