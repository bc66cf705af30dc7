version: 1
description: Check the test rules, and add hardware where they are broken.
abstract: true

params:
  repairClockGates:
    type: boolean
    default: true
    description: Open clock gates during shift.
  repairClocks:
    type: boolean
    default: true
    description: Bypass divided, gated and multiplexed clocks in test mode.
  repairResets:
    type: boolean
    default: true
    description: Bypass resets that come from logic in test mode.
  repairBuses:
    type: boolean
    default: true
    description: Switch off the drivers of three-state buses during shift.
  bypassMacros:
    type: boolean
    default: false
    description: Add flip-flops around RAMs and other black boxes, to test the logic beside them.

steps:
  - include: rules
  - id: check-rules
    with: { warn: false } # The repair step reports each violation with its outcome.
  - use: repair-rules
    with:
      clockGates: $repairClockGates
      clocks: $repairClocks
      resets: $repairResets
      buses: $repairBuses
      bypassMacros: $bypassMacros
      scanEnable: $scanEnable
      testMode: $testMode
