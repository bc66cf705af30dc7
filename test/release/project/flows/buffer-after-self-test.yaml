version: 1
extends: bist
plugins: [../plugins/add-buffer.js]
steps:
  - { use: add-buffer, after: insert-self-test }
