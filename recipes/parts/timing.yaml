version: 1
description: Keep the built chains from making paths late, and report the slacks.
abstract: true

steps:
  - use: tap-scan
    when: order == 'timing'
  - id: place-buffers
    use: place-changes
    when: order == 'timing'
  - id: timing-after
    use: analyse-timing
    when: has.timing
    takes: [testMode]
