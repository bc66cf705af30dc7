version: 1
extends: scan
plugins: [../plugins/select-prefix.js]
params:
  prefixes: { type: array, items: { type: string }, default: [sum, total] }
steps:
  - { id: select, use: select-prefix, with: { prefixes: $prefixes } }
