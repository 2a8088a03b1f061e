%YAML 1.1
---
runmode: workers

# After a failover or a change of chain, an instance meets connections whose start it did not see.
# Inline, Suricata would otherwise drop them.
stream:
  midstream: true

outputs:
  - eve-log:
      enabled: true
      filename: eve.json
      types: [alert, flow]
