version: 1
description: Check a design against the rules for scan, and its chains against a test.json. Change nothing.

steps:
  - include: read
  - include: built-test
  - use: describe-pins
    when: has.architecture
  - use: write-report
