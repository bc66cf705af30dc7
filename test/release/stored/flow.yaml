# yaml-language-server: $schema=node_modules/scanloom/schemas/recipe.schema.json
#
# scanloom run flow.yaml spool.v loom.lib
#
# liberty: loom.lib
# verilog: spool.v
version: 1
description: "Insert full scan, generate patterns, verify them and export everything."
extends: scan

# To change a parameter, take the `#` from its line. `--set NAME=VALUE` changes it for one run.
params:
  # The top module, when the Verilog has several candidates. (string; unset by default)
  # top: { default: NAME }

  # Cells or modules to treat as black boxes; `*` and `?` are wildcards. (array)
  # blackBoxes: { default: [] }

  # Verilog macros to define, each as NAME or NAME=VALUE. (array)
  # defines: { default: [] }

  # An installed Yosys to synthesise behavioural Verilog with, instead of the bundled one. (string;
  # unset by default)
  # yosys: { default: NAME }

  # Keep the registers and word multiplexers of behavioural Verilog through synthesis. (boolean)
  # keepStructure: { default: false }

  # Flip-flops to leave as they are, by path; `*` and `?` are wildcards. (array)
  # exclude: { default: [] }

  # Inputs to hold during the test, each as PORT=0 or PORT=1. (array)
  # hold: { default: [] }

  # The port that is 1 during shift; added if need be. (string)
  # scanEnable: { default: scan_enable }

  # The port that is 1 during the test; added if a repair needs it. (string)
  # testMode: { default: test_mode }

  # Open clock gates during shift. (boolean)
  # repairClockGates: { default: true }

  # Bypass divided, gated and multiplexed clocks in test mode. (boolean)
  # repairClocks: { default: true }

  # Bypass resets that come from logic in test mode. (boolean)
  # repairResets: { default: true }

  # Switch off the drivers of three-state buses during shift. (boolean)
  # repairBuses: { default: true }

  # Add flip-flops around RAMs and other black boxes, to test the logic beside them. (boolean)
  # bypassMacros: { default: false }

  # What the order of the flip-flops follows. (wirelength | routing | timing | power | netlist)
  # order: { default: netlist }

  # What places a design without a DEF, when the order needs a layout. (rows | graywolf)
  # placer: { default: rows }

  # For `order=power`, the most scan wire as a multiple of that of `wirelength`. (number)
  # wireBudget: { default: 1.5 }

  # Analyse timing before and after scan, as `order=timing` always does. (boolean)
  # timing: { default: false }

  # The period for that analysis when no SDC has a clock; by default the shortest met. (number;
  # unset by default)
  # periodNs: { default: 0.001 }

  # The number of chains; by default the fewest within `maxLength`. (integer; unset by default)
  # chains: { default: 1 }

  # The most bits on a chain; 200 unless `chains` is given. (integer; unset by default)
  # maxLength: { default: 1 }

  # Let several clocks share a chain, with lockup latches between them. (boolean)
  # mixClocks: { default: true }

  # A port for each chain, or one name with `#` for the number. Existing ports are shared. (array)
  # scanIn: { default: [ scan_in ] }

  # As `scanIn`, for the chains' ends. (array)
  # scanOut: { default: [ scan_out ] }

  # The library cells that may serve as scan flip-flops; wildcards allowed. (array)
  # scanCells: { default: [ "*" ] }

  # The faults to test for. (stuck-at | transition)
  # faultModel: { default: stuck-at }

  # What launches a transition, a capture pulse or the last shift. (capture | shift)
  # launch: { default: capture }

  # Generate patterns. Without them the program is the chain test alone. (boolean)
  # atpg: { default: true }

  # How much time goes into making the pattern set smaller. (low | normal | high)
  # effort: { default: normal }

  # What goes into the bits that no fault needs. (random | low-power | zero | one)
  # fill: { default: random }

  # Write vectors.txt and testbench.v, which are large for a large design. (boolean)
  # vectors: { default: true }

  # Write netlist.v as one module instead of keeping the hierarchy. (boolean)
  # flatten: { default: false }

  # The length of a tester cycle; by default 100, or two capture periods if longer. (number; unset
  # by default)
  # shiftPeriodNs: { default: 0.001 }

  # From launch to capture; by default the SDC's slowest port clock, or 10. (number; unset by
  # default)
  # capturePeriodNs: { default: 0.001 }

  # Simulate the first patterns, the whole program, that and its faults, or the testbench in
  # Icarus. (none | quick | full | faults | icarus)
  # verify: { default: quick }

  # The vendor's Verilog cell models, for `verify=icarus`. (array)
  # models: { default: [] }

  # Macros for those models, each as NAME or NAME=VALUE. (array)
  # modelDefines: { default: [] }

# The inherited steps are read-liberty, read-verilog, check-rules, repair-rules, select, order,
# insert-scan, model-test, generate-patterns, fill-patterns, schedule-scan, verify-program,
# write-netlist, write-cell-models, write-chains, write-faults, write-patterns, write-vectors,
# write-testbench, write-stil, write-scandef, write-sdc, write-report.
# A step with one of these ids changes that step; any other is added.
steps:
  # - { id: write-report, when: false }
  # - { use: exec, with: { command: wc, args: ["{netlist.v}"], log: size.txt } }
