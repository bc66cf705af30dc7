version: 1
registers: { R1: 8, R2: 4, R3: 2, R4: 12, R5: 6 }
kernels:
  K1: { patterns: 50, drivers: [R1, R3], receivers: [R2] }
  K2: { patterns: 200, drivers: [R2], receivers: [R3], depth: 1 }
  K3: { patterns: 20, drivers: [R4], receivers: [R5, R1], uses: [bus] }
  K4: { patterns: 90, drivers: [R5], receivers: [R5], uses: [bus] }
