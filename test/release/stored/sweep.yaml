version: 1
recipe: scan
files: [loom.lib]
designs:
  spool: [spool.v]
params: { effort: low }
matrix:
  chains: [2, 3]
seeds: [1]
