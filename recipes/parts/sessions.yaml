version: 1
description: Arrange the registers of a kernel table into chains, and schedule the kernels on them.
abstract: true

params:
  chains:
    type: integer
    minimum: 1
    maximum: 1000
    default: 1
    description: The most chains.
  muxes:
    type: integer
    minimum: 0
    default: 0
    description: The most multiplexers that let a chain skip finished registers.
  policy:
    enum: [minimum-shift, flush]
    default: minimum-shift
    description: Shift only as far as the kernels need, or always to the end of a chain in use.
  scheme:
    enum: [overlapped, separate, combined]
    default: overlapped
    description: Test kernels together until each is done, one by one, or as a single kernel.
  asynchronous:
    type: boolean
    default: false
    description: Allow a second scan enable, so that two groups of chains capture apart.
  splitRegisters:
    type: boolean
    default: false
    description: Allow the flip-flops of a register to be placed apart.
  interruptions:
    type: boolean
    default: true
    description: Let the patterns of a kernel pause while others run.
  effort:
    enum: [low, normal, high]
    default: normal
    description: How long to search for a shorter test.
  tradeOffs:
    type: boolean
    default: true
    description: Also try other numbers of chains and multiplexers, for the report.

steps:
  - use: chain-kernels
    with:
      chains: $chains
      muxes: $muxes
      policy: $policy
      scheme: $scheme
      asynchronous: $asynchronous
      splitRegisters: $splitRegisters
      effort: $effort
      tradeOffs: $tradeOffs
  - use: schedule-kernels
    with: { interruptions: $interruptions }
