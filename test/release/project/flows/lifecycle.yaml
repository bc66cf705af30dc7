version: 1
extends: scan
plugins: [../plugins/lifecycle.js]
