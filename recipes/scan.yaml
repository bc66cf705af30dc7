version: 1
description: Insert full scan, generate patterns, verify them and export everything.

params:
  fill:
    defaultWhen: [{ when: order == 'power', value: low-power }]

steps:
  - include: read
  - include: repair
  - include: insert
  - include: timing
  - include: patterns
  - include: finish
