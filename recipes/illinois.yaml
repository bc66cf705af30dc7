version: 1
description: Broadcast one scan input to several segments, with a serial mode for what that misses.
extends: short-test

params:
  segments:
    type: integer
    minimum: 2
    maximum: 128
    description: The number of segments; by default 6.
  partition:
    enum: [regions, rings]
    default: regions
    description: Cut the die into compact regions, or into rings around its origin.
  order:
    enum: [wirelength, power]
    default: wirelength
    description: What the order within the segments follows.
  fill:
    enum: [random, low-power]
    default: random
    defaultWhen: [{ when: order == 'power', value: low-power }]
    description: What goes into the bits that no fault needs.
  placer:
    enum: [rows, graywolf]
    default: rows
    description: What places a design without a DEF.
  scanSerial:
    type: string
    default: scan_serial
    description: The new port that joins the segments into one chain.
  scanMask:
    type: string
    default: scan_mask
    description: The port that keeps unknown values out of the signature; added if need be.

steps:
  - id: place-rows
    use: place-$placer
    before: select
    when: not has.layout
  - use: plan-illinois
    with: { segments: $segments, partition: $partition, order: $order }
  - use: insert-illinois
    with:
      scanEnable: $scanEnable
      scanIn: $scanIn
      scanOut: $scanOut
      scanCells: $scanCells
      scanSerial: $scanSerial
      scanMask: $scanMask
  - use: place-changes
  - use: schedule-illinois
    when: atpg
    with: { effort: $effort, fill: $fill }
  - use: grade-program
    when: atpg
  - include: finish
