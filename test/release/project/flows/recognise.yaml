version: 1
extends: scan
plugins: [../plugins/recognise.js]
