version: 1
description: The plugins that no prepared recipe has as a step.
extends: atpg
steps:
  - use: measure-wire
  - use: measure-toggles
  - { use: exec, with: { command: node } }
