%YAML 1.1
---
# Suricata 7 as a sensor on the interface named in:
#   suricata -c tap.yaml -S local.rules -l LOG-FOLDER --af-packet
include: common.yaml

af-packet:
  - {interface: in, cluster-id: 1, threads: 1}
