version: 1
extends: scan
plugins: [../plugins/veto.js]
