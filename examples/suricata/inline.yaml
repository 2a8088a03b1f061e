%YAML 1.1
---
# Suricata 7 in the wire between the interfaces named in and out:
#   suricata -c inline.yaml -S local.rules -l LOG-FOLDER --af-packet
include: common.yaml

af-packet:
  - {interface: in, copy-iface: out, copy-mode: ips, cluster-id: 1, threads: 1, defrag: no}
  - {interface: out, copy-iface: in, copy-mode: ips, cluster-id: 2, threads: 1, defrag: no}
