version: 1
description: Add control and observation points, whose flip-flops are then scanned like any other.
abstract: true

params:
  testPointAim: { from: add-test-points.aim }
  testPointPatterns: { from: add-test-points.randomPatterns }
  testPointSharing: { from: add-test-points.shared }
  testPointMargin: { from: add-test-points.margin }
  periodNs: { from: analyse-timing }

steps:
  - use: add-test-points
    when: testPoints
    takes: [testPoints, periodNs]
    with:
      aim: $testPointAim
      randomPatterns: $testPointPatterns
      shared: $testPointSharing
      margin: $testPointMargin
  - use: write-test-points
    when: testPoints
