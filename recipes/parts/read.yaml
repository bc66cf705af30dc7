version: 1
description: Read the library, design, layout and constraints.
abstract: true

params:
  top:
    type: string
    description: The top module, when the Verilog has several candidates.
  blackBoxes:
    type: array
    items: { type: string }
    default: []
    description: Cells or modules to treat as black boxes; `*` and `?` are wildcards.
  defines:
    type: array
    items: { type: string }
    default: []
    description: Verilog macros to define, each as NAME or NAME=VALUE.
  yosys:
    type: string
    description: An installed Yosys to synthesise behavioural Verilog with, instead of the bundled one.
  keepStructure:
    type: boolean
    default: false
    description: Keep the registers and word multiplexers of behavioural Verilog through synthesis.

steps:
  - use: read-liberty
  - use: read-lef
    when: inputs.lef
  - use: read-verilog
    when: inputs.verilog
    with:
      top: $top
      blackBoxes: $blackBoxes
      defines: $defines
      yosys: $yosys
      keepStructure: $keepStructure
  - use: read-bench
    when: inputs.bench
  - use: read-blif
    when: inputs.blif
  - use: read-def
    when: inputs.def
    with: { blackBoxes: $blackBoxes }
  - use: read-sdc
    when: inputs.sdc
