version: 1
extends: atpg
plugins: [../plugins/fill.js]
