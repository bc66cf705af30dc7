version: 1
description: The parameters that turn pattern generation off, and set its effort.
abstract: true

params:
  atpg:
    type: boolean
    default: true
    description: Generate patterns. Without them there is at most a chain test.
  effort: { from: generate-patterns }

steps: []
