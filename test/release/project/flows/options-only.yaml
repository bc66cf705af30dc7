version: 1
description: The fault model is set on the step, and by no parameter.
extends: scan
steps:
  - id: model-test
    with: { faultModel: transition, launch: shift }
