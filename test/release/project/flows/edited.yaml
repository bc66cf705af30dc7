version: 1
extends: scan
params:
  chains: { default: 3 }
  scanEnable: { default: shift }
  scanIn: { default: [si] }
  audit: { type: boolean, default: false, defaultWhen: [{ when: chains > 2, value: true }] }
steps:
  - id: order
    with: { chains: 2 }
  - id: generate-patterns
    with: { effort: low }
  - id: verify-program
    with: { level: full }
  - id: write-testbench
    when: not audit
  - use: find-registers
    before: select
    when: audit and has.rules and not has.architecture
  - use: measure-toggles
    after: schedule-scan
    when: has.program and inputs.liberty
  - use: measure-wire
    when: has.layout
  - id: copy
    use: exec
    after: write-netlist
    with:
      command: node
      args: [-p, "fs.readFileSync(process.argv[1], 'utf8')", "{netlist.v}"]
      log: copy.txt
