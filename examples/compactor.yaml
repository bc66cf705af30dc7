version: 1
description: Scan with four chains that share one output.
extends: scan
plugins: [./dist/compactor.js]

params:
  chains: { default: 4 }

steps:
  - { use: insert-compactor, after: insert-scan }
