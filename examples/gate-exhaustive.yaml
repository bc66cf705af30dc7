version: 1
description: Scan, with patterns for every input combination of every gate.
extends: scan
plugins: [./dist/gate-exhaustive.js]

steps:
  - { id: faults, use: faults-gate-exhaustive }
