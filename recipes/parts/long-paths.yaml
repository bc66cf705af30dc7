version: 1
description: Add the longest paths of the finished design to the faults to test for.
abstract: true

steps:
  - include: small-delays
  - use: find-long-paths
    when: smallDelays and atpg
    takes: [launch, slackShare, slackMargin, searchesPerPin, capturePeriodNs]
