version: 1
extends: [scan, ./exporters.yaml]
