version: 1
description: Read the library, design, layout and constraints.
abstract: true

steps:
  - use: read-liberty
    takes: [excludeCells]
  - use: read-lef
    when: inputs.lef
  - use: read-verilog
    when: inputs.verilog
    takes: [top, blackBoxes, defines, includeDirs, parameters, yosys, keepStructure]
  - use: read-bench
    when: inputs.bench
  - use: read-blif
    when: inputs.blif
  - use: read-def
    when: inputs.def
    takes: [blackBoxes]
  - use: read-sdc
    when: inputs.sdc
    takes: [sdcEnvironment]
