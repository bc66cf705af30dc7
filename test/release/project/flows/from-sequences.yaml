version: 1
extends: sequences
steps:
  - { id: select, use: select-cycles }
