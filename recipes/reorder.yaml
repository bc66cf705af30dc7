version: 1
description: Reorder a design's existing chains, generate patterns, verify them and export everything.

params:
  order: { default: wirelength }
  defChains:
    type: boolean
    default: true
    description: Without a SCANDEF, keep to the limits in the DEF's own SCANCHAINS.
  fill:
    defaultWhen: [{ when: order == 'power', value: low-power }]

steps:
  - include: read
  - use: read-scandef
    when: inputs.scandef or (inputs.def and defChains)
  - use: keep-original
  - include: rules
  - use: trace-chains
  - include: order-options
  - id: place-rows
    use: place-$placer
    when: not has.layout
  - id: timing-before
    use: analyse-timing
    when: timing or order == 'timing'
    takes: [periodNs, testMode]
  - id: select
    use: open-chains
    takes: [scanOut]
  - id: order
    use: chain-$order
    takes: [effort, wireBudget]
  - use: measure-chains
  - use: restitch-chains
  - use: place-changes
    takes: [reach]
  - include: timing
  - include: patterns
  - include: finish
