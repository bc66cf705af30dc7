version: 1
extends: scan
plugins: [../plugins/price.js]
