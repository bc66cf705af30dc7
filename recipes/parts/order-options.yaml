version: 1
description: The parameters that choose the order of the flip-flops.
abstract: true

params:
  order:
    enum: [wirelength, routing, timing, power, netlist]
    default: netlist
    defaultWhen: [{ when: inputs.def, value: wirelength }]
    description: What the order of the flip-flops follows.
  placer:
    enum: [rows, graywolf]
    default: rows
    description: What places a design without a DEF, when the order needs a layout.
  wireBudget:
    type: number
    minimum: 1
    default: 1.5
    description: For `order=power`, the most scan wire as a multiple of that of `wirelength`.
  timing:
    type: boolean
    default: false
    description: Analyse timing before and after scan, as `order=timing` always does.
  periodNs: { from: analyse-timing }

steps: []
