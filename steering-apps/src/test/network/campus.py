"""The network that most tests share: three switches in a loop, with four hosts and many boxes.

    s1 (OpenFlow 1.3)   h1 h3   fw1 nft1 wire1     span1 enters at s1 and leaves at s2
    s2 (OpenFlow 1.4)   h4      fw2 ids1 dpi1 nft2 relay1
    s3 (any version)    h2      fw3 ids2 nft3 solo1 (one port)

fw3 and nft3 are registered as spares, for tests that add an instance. nft boxes are stateful
firewalls, wire1 and relay1 are Linux bridges, and the rest stamp frames and hold them 20 ms.

There is one campus for each encapsulation, and between them they have both layouts of switches.
"""

from contextlib import ExitStack

import pytest

from lab import Lab, StampingBox

HOLD = 0.02
SPARES = ("fw3", "nft3")

# The bounds that the daemon is told to assume. They are generous, so that they hold on a busy
# machine too.
MAX_HOLD_MS = 120
CACHE_LAG_MS = 100

# For each campus, whether every switch has its own ovs-vswitchd.
SEPARATE = {"vlan": True, "nsh": False, "mac": False}
# The campus of a test that is not marked to run on every one.
HOME = "vlan"

every_campus = pytest.mark.parametrize("encap", SEPARATE, indirect=True)
# For what the other encapsulations do alike: they differ in that a MAC names all the instances.
label_and_path = pytest.mark.parametrize("encap", ["vlan", "mac"], indirect=True)
both_families = pytest.mark.parametrize("v6", [False, True], ids=["ipv4", "ipv6"])
both_modes = pytest.mark.parametrize("tracked", [True, False], ids=["tracked", "untracked"])


def policy(client, server, via, port=None, proto="udp", name=None, **fields):
    """A policy for one pair of hosts, in both address families."""
    match = {"src": [client.ip, client.ip6], "dst": [server.ip, server.ip6]}
    if port is not None:
        match.update(proto=proto, dstPort=port)
    return {"name": name or f"{client}-{server}-{port or 'all'}", "match": match,
            "via": list(via), **fields}


def boxes_used(report):
    return {box for path in report.paths().values() for box in path}


def findings(response, kind):
    return [each for each in response.expect(409).json["findings"] if each["kind"] == kind]


class Campus:
    def __init__(self, lab):
        self.lab = lab
        self.boxes = lab.boxes
        self.stream = lab.stream
        s1, s2, s3 = lab.switch("OpenFlow13"), lab.switch("OpenFlow14"), lab.switch()
        self.s1, self.s2, self.s3 = s1, s2, s3
        lab.link(s1, s2), lab.link(s2, s3), lab.link(s3, s1)
        self.h1, self.h2, self.h3, self.h4 = (lab.host(switch) for switch in (s1, s3, s1, s2))
        for name, switch in dict(fw1=s1, fw2=s2, fw3=s3, ids1=s2, ids2=s3, dpi1=s2).items():
            lab.box(name, switch, hold=HOLD)
        lab.box("span1", s1, s2, hold=HOLD)
        lab.box("solo1", s3, one_port=True, hold=HOLD)
        lab.bridge("wire1", s1), lab.bridge("relay1", s2)
        for number, switch in enumerate(lab.switches, 1):
            lab.firewall(f"nft{number}", switch, "tcp dport { 80, 5201 }")
        self.steer = lab.serve("--cache-lag-ms", CACHE_LAG_MS)
        #: Whether the version in force is an earlier test's.
        self.inherited = False
        self.apply()
        for switch in lab.switches:
            switch.connect()
        self.steer.wait_for_network()

    def document(self, *policies, types=None, boxes=None, **keys):
        """A whole document. ``types`` and ``boxes`` give, by name, fields to add or change."""
        types, boxes = types or {}, boxes or {}
        names = sorted({box.type for box in self.boxes.values()} | {"spare"} | set(types))
        return {
            "types": [{"name": name, "maxHoldMs": MAX_HOLD_MS, "health": {"check": "link"},
                       **types.get(name, {})} for name in names],
            "middleboxes": [{**box.entry(type="spare" if name in SPARES else box.type),
                             **boxes.get(name, {})} for name, box in self.boxes.items()],
            "policies": list(policies), **keys}

    def apply(self, *policies, **keys):
        """Also has the boxes forget what they saw, stragglers from an earlier test included."""
        response = self.attempt(*policies, **keys)
        if self.inherited and response.status == 409 and "in two steps" in response.text:
            self.attempt().expect(200)
            response = self.attempt(*policies, **keys)
        self.inherited = False
        for box in self.stampers():
            box.seen.clear()
        return response.expect(200).json

    def attempt(self, *policies, **keys):
        return self.steer.request("PUT", "policy", self.document(*policies, **keys))

    def version(self):
        return self.steer.get("status")["version"]

    def stampers(self):
        return [box for box in self.boxes.values() if isinstance(box, StampingBox)]

    def boxes_that_saw(self, wanted):
        return {box.name for box in self.stampers()
                if any(wanted(sighting.frame) for sighting in list(box.seen))}

    def reset(self):
        """Checks the daemon's log, and readies the campus for the next test."""
        assert "internal error" not in self.steer.log()
        if self.steer.unsettled():
            self.steer.wait_for_network()
        self.inherited = True
        self.lab.traffic.reset()
        for box in self.stampers():
            box.reset()


class CampusCache(ExitStack):
    """Holds one campus at a time, since even an idle one takes CPU."""

    campus = None

    def open(self, encap):
        if not self.campus or self.campus.lab.encap != encap:
            self.close()
            self.campus = Campus(self.enter_context(Lab(SEPARATE[encap], encap)))
        return self.campus

    def close(self):
        self.campus = None
        super().close()
