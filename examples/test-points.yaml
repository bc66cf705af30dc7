version: 1
description: Scan, with observation points.
extends: scan
plugins: [./dist/test-points.js]

steps:
  - { use: insert-test-points, before: select, takes: [points] }
