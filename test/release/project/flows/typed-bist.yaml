version: 1
extends: bist
plugins: [../typed/census.js]
steps:
  - { use: take-census, with: { unit: bits } }
  - { use: write-census, when: has.census }
