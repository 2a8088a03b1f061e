"""A random network, with its policies and their traffic."""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from random import Random
from typing import Any, Optional

from ..boxes import StampingBox
from ..frames import Frame
from ..hosts import Host
from ..network import NSH_MTU, Lab
from ..streams import Stream
from .detectors import ALARM, ALARM_DSCP, LEASE_SECONDS, Tagger, mark

Chain = tuple[str, ...]

ENCAPS = ("vlan", "nsh", "mac")
#: Boxes of type tag carry a label, span1 lies between two switches, and solo1 has one port.
BOXES = ("fw1", "fw2", "fw3", "ids1", "ids2", "tag1", "tag2", "span1", "solo1", "log1",
         "marker1", "deep1", "tagger1", "heavy1")
TYPES = ("fw", "ids", "tag", "span", "solo", "log", "marker", "tagger")
#: The types that raise alarms, and the hop that an alarm inserts after each.
BRANCHES = {"marker": "deep", "tagger": "heavy"}
BYPASSED = "log"
#: The type of a box that is in no chain. If it were not registered, it would pass for a link.
SPARE = "spare"
#: By signature id, the chain that an alert sends a connection through. None drops it.
REACTIONS: dict[int, Optional[Chain]] = {1: None, 2: ("ids", "fw")}
# The bounds that the daemon assumes. They are generous, so that they hold on a busy machine too.
_MAX_HOLD_MS, _CACHE_LAG_MS = 120, 100
_HEALTH = {"check": "wire", "intervalMs": 200, "misses": 5}
_HOLD = 0.02
_FIRST_CHAINS = (("fw", "ids"), ("tag", "solo"), ("marker", "fw", "tagger"), ("span", "log"))


@dataclass
class Service:
    """One policy, and connections that follow it from start to finish."""

    client: Host
    server: Host
    port: int
    v6: bool
    tracked: bool
    direct: bool
    #: Whether its requests raise alarms.
    suspect: bool
    chain: Chain
    live: Stream
    #: The chains that its frames may have crossed since the network was last at rest.
    allowed: set[Chain] = field(default_factory=set)
    #: Its chain in the latest document that was sent.
    asked: Chain = ()

    @property
    def name(self) -> str:
        return f"port-{self.port}"

    def policy(self, chain: Chain) -> dict[str, Any]:
        via = [{"type": hop, "on": {ALARM: [BRANCHES[hop]]}}
               if self.tracked and hop in BRANCHES else hop for hop in chain]
        return {"name": self.name, "via": via, "tracked": self.tracked,
                "replies": "direct" if self.direct else "reverse",
                "match": {"proto": "udp", "src": self.client.address(self.v6),
                          "dst": self.server.address(self.v6), "dstPort": self.port,
                          "srcPort": "20000-65535"}}

    def follow(self, chain: Chain) -> None:
        self.chain = chain
        self.allowed.add(chain)

    def crosses(self, chain: Chain) -> Chain:
        """The chain with the branches that this traffic takes."""
        return tuple(each for hop in chain for each in (
            (hop, BRANCHES[hop]) if self.suspect and hop in BRANCHES else (hop,)))


def random_chain(rng: Random) -> Chain:
    return tuple(rng.sample(TYPES, rng.choice([0, 1, 2, 2, 3, 3, 4])))


class RandomNetwork:
    """A ring of switches with some chords, so that no one cable holds it together."""

    def __init__(self, lab: Lab, rng: Random, encap: str, most_switches: int) -> None:
        self.lab = lab
        #: How often each thing has happened.
        self.tally: Counter[str] = Counter()
        #: Whether the bypassed type may have had no live instance since the last rest.
        self.may_bypass = False
        self._cable(rng, rng.randint(3, most_switches))
        #: What each box is registered with.
        self.entries = {box.name: box.entry(mbps=rng.choice([0.1, 0.2, 10]))
                        for box in self.boxes}
        self.entries["fw3"]["type"] = SPARE
        self.services = [self._service(rng, number) for number in range(4)]
        self.balance = rng.random() < 0.5
        self.encap = encap
        self.steer = lab.serve(*self.options())
        self.steer.apply(self.document(policies=[], middleboxes=list(self.entries.values())))
        self.steer.wait_for_network()
        boxes = {box.type: box for box in self.boxes}
        mark(boxes["marker"], self._suspects)
        self._tagger = Tagger(boxes["tagger"], self._suspects, self.steer)

    def close(self) -> None:
        self._tagger.close()

    def _suspects(self, frame: Frame) -> bool:
        return any(service.suspect and service.port == frame.dst_port for service in self.services)

    def _cable(self, rng: Random, count: int) -> None:
        lab = self.lab
        switches = [lab.switch(rng.choice(["OpenFlow13", "OpenFlow14"])) for _ in range(count)]
        chords = rng.sample(list(itertools.combinations(switches, 2)), rng.randint(0, 2))
        for a, b in [*zip(switches, switches[1:] + switches[:1]), *chords]:
            lab.link(a, b, NSH_MTU)
        for _ in range(4):
            lab.host(rng.choice(switches))
        self.boxes: list[StampingBox] = []
        for name in BOXES:
            near, far = rng.sample(switches, 2)
            self.boxes.append(lab.box(name, near, far if name == "span1" else None,
                                      one_port=name == "solo1", hold=_HOLD))

    def _service(self, rng: Random, number: int) -> Service:
        client, server = rng.sample(self.lab.hosts, 2)
        port, v6 = 5000 + number, number in (1, 2)
        return Service(client, server, port, v6, tracked=number != 1, direct=number == 3,
                       suspect=number >= 2, chain=_FIRST_CHAINS[number],
                       live=self.lab.stream(client, server, port, v6=v6))

    def options(self) -> list[object]:
        return ["--encap", self.encap, "--cache-lag-ms", _CACHE_LAG_MS,
                *(["--balance", "load"] if self.balance else [])]

    def document(self, **keys: Any) -> dict[str, Any]:
        special: dict[str, dict[str, Any]] = {
            "tag": {"context": "vlan"}, BYPASSED: {"onFailure": "bypass"},
            "marker": {"marks": [{"dscp": ALARM_DSCP, "context": ALARM}]},
            "tagger": {"context": "flowtags",
                       "tags": {"in": "vlan", "leaseSeconds": LEASE_SECONDS}}}
        return {
            "types": [{"name": name, "maxHoldMs": _MAX_HOLD_MS, "health": _HEALTH,
                       **special.get(name, {})} for name in (*TYPES, *BRANCHES.values(), SPARE)],
            "reactions": [{"name": f"sid-{sid}", "on": {"sid": sid}, "via": list(via or ()),
                           "action": "deliver" if via else "drop"}
                          for sid, via in REACTIONS.items()],
            "policies": [service.policy(service.chain) for service in self.services], **keys}

    def __str__(self) -> str:
        return (f"{len(self.lab.switches)} switches, {len(self.lab.links)} links, "
                + " ".join(map(str, self.options())))
