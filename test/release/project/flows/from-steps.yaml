version: 1
steps:
  - use: read-liberty
  - use: read-verilog
  - use: check-rules
  - use: select-full
  - { use: chain-netlist, with: { chains: 2 } }
  - use: insert-scan
  - use: model-test
  - use: generate-patterns
  - use: schedule-scan
  - use: verify-program
  - use: write-faults
  - use: write-vectors
