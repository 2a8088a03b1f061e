# Two Suricatas inline, and two more as sensors. Their settings are in examples/suricata.
types:
  # A Suricata that has died leaves its links up, so only probes can tell.
  - {name: ips, health: wire}
  - {name: sensor, attach: tap}
  - {name: deep, health: link}
middleboxes:
  - {name: ips1, type: ips, in: "s1:s1-ips1i", out: "s1:s1-ips1o"}
  - {name: ips2, type: ips, in: "s2:s2-ips2i", out: "s2:s2-ips2o"}
  - {name: sensor1, type: sensor, in: "s2:s2-sensor1i"}
  - {name: sensor2, type: sensor, in: "s3:s3-sensor2i"}
  - {name: deep1, type: deep, in: "s3:s3-deep1i", out: "s3:s3-deep1o"}
policies:
  - {name: inspected, match: {proto: tcp}, via: [ips, sensor]}
reactions:
  - {name: look-closer, on: {sid: 1000001}, via: [ips, sensor, deep], forSeconds: 600}
