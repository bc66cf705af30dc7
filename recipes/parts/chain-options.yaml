version: 1
description: The parameters that choose the number of chains, and their ports.
abstract: true

params:
  chains: { from: chain-netlist }
  maxLength: { from: chain-netlist }
  mixClocks: { from: chain-netlist }
  scanIn: { from: insert-scan }
  scanOut: { from: insert-scan }

steps: []
