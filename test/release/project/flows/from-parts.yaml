version: 1
steps:
  - include: read
  - include: rules
  - include: insert
  - include: patterns
  - include: finish
