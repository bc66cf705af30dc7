version: 1
description: Check the rules, and find the test hardware that the design has, by its test.json if that is given.
abstract: true

steps:
  - use: read-test
    when: inputs.test or inputs.partialTest
  - include: rules
  - use: follow-test
    when: inputs.test
  - use: follow-partial-test
    when: inputs.partialTest
