version: 1
abstract: true
plugins: [../plugins/exporters.js]
steps:
  - { use: my-faults }
  - { use: my-program }
  - { use: my-chains }
  - { use: my-patterns, when: has.patterns }
  - { use: my-plan, when: has.scanPlan }
  - { use: my-places, when: has.layout }
  - { use: my-access, when: has.scanAccess }
