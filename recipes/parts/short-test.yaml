version: 1
description: What the methods for shorter tests do before they plan their hardware.
abstract: true

params:
  scanIn: { from: insert-scan }
  scanOut: { from: insert-scan }

steps:
  - include: read
  - include: repair
  - include: atpg-options
  - include: faults
  - include: baseline
  - id: model-baseline
    when: baseline and atpg
  - id: select
    use: select-full
  - include: scan-cells
