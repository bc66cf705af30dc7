version: 1
extends: [scan-forest, ./exporters.yaml]
