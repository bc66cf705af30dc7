version: 1
description: Arrange the registers of a kernel table into chains, and schedule the kernels on them.
abstract: true

steps:
  - use: chain-kernels
    takes: [chains, muxes, policy, scheme, asynchronous, splitRegisters, effort, tradeOffs]
  - use: schedule-kernels
    takes: [interruptions]
