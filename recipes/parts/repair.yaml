version: 1
description: Check the test rules, and add hardware where they are broken.
abstract: true

params:
  scanEnable: { from: repair-rules }
  testMode: { from: repair-rules }
  repairClockGates: { from: repair-rules.clockGates }
  repairClocks: { from: repair-rules.clocks }
  repairResets: { from: repair-rules.resets }
  repairBuses: { from: repair-rules.buses }

steps:
  - use: check-rules
    takes: [exclude, hold, scanEnable, testMode]
    with: { warn: false } # The repair step reports each violation with its outcome.
  - use: repair-rules
    takes: [bypassMacros, scanEnable, testMode]
    with:
      clockGates: $repairClockGates
      clocks: $repairClocks
      resets: $repairResets
      buses: $repairBuses
