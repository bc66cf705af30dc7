version: 1
description: Add the longest paths of the finished design to the faults to test for.
abstract: true

params:
  pathSearches:
    from: find-long-paths
    defaultWhen: [{ when: effort == 'low', value: 2000 }, { when: effort == 'high', value: 50000 }]

steps:
  - include: small-delays
  - use: find-long-paths
    when: smallDelays
    takes: [launch, slackShare, slackMargin, pathSearches, searchesPerPin, capturePeriodNs]
