version: 1
extends: scan
plugins: [../plugins/report.js]
