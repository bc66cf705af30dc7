version: 1
extends: [read, repair, order]
params:
  effort: { enum: [low, normal], default: low }
steps:
  - { id: order, with: { chains: 2 } }
  - use: insert-scan
  - include: model
  - use: generate-patterns
  - use: schedule-scan
  - use: verify-program
  - include: export
