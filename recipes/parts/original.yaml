version: 1
description: Put the design wholly into the library's cells, and remember it before test hardware is added.
abstract: true

steps:
  - use: map-cells
    when: inputs.liberty and not inputs.def
  - use: keep-original
