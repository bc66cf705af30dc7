version: 1
extends: [parity-scan, ./exporters.yaml]
