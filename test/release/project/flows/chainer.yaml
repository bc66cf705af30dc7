version: 1
extends: scan
plugins: [../plugins/chain-by-name.js]
params:
  maxLength: { default: 4 }
steps:
  - id: order
    use: chain-by-name
    with: { maxLength: $maxLength }
  - id: write-stil
    when: false
