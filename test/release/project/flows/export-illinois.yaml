version: 1
extends: [illinois, ./exporters.yaml]
