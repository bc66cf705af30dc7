version: 1
extends: scan
plugins: [../plugins/add-buffer.js]
steps:
  - { use: add-buffer, before: select }
