"""Traffic through steer's flows, beside hand-written ones.

One bridge has two hosts, and a Linux bridge for a box. steer and the hand-written flows take turns
on it. Two bridges would not do: the userspace datapath polls its ports in a fixed order, which
favours one path over another.
"""

import re
import time
from dataclasses import dataclass
from functools import partial
from typing import Any, Iterator, NamedTuple, Sequence

from .. import Lab, wait_until
from ..transfers import iperf
from . import Figure, Options, interleave
from ._traffic import CONNECTIONS, EXCHANGES, PORT, connection_rate, round_trip

SECONDS = 1
#: Seconds for the daemon and the switch to finish with a change of turn.
SETTLE = 0.5
#: Throughput is noisy, so each of the user's rounds is this many samples.
TURNS = 3


@dataclass(frozen=True)
class Case:
    policy: dict[str, Any]
    target: float
    offload: bool = False
    #: The hand-written flows are also timed with each of these numbers of conntrack lookups.
    lookups: Sequence[int] = ()


CASES = {
    "tracked": Case({"via": ["fw"]}, 0.90, lookups=(1, 2, 4)),
    "untracked": Case({"via": ["fw"], "tracked": False}, 0.97),
    "no-box": Case({}, 0.90),
    "tracked-offload": Case({"via": ["fw"]}, 0.90, offload=True),
    "untracked-offload": Case({"via": ["fw"], "tracked": False}, 0.97, offload=True),
    "no-box-offload": Case({}, 0.90, offload=True),
}


Sample = tuple[float, float, float]


class Samples(NamedTuple):
    """One side's samples, by quantity."""

    throughput: Sequence[float]
    round_trip: Sequence[float]
    connection_rate: Sequence[float]

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Samples":
        return cls(*zip(*samples))


class Bridge:
    """A switch with a client, a server and, if the policy names one, a box."""

    def __init__(self, lab: Lab, policy: dict[str, Any]) -> None:
        self.lab = lab
        self.switch = lab.switch()
        self.client, self.server = lab.host(self.switch), lab.host(self.switch)
        self.box = lab.bridge("fw1", self.switch) if "via" in policy else None
        self.steer = lab.serve()
        match = {"proto": "tcp", "src": self.client.ip, "dst": self.server.ip, "dstPort": PORT}
        self.steer.apply({"middleboxes": lab.middleboxes(),
                          "policies": [{"name": "timed", "match": match, **policy}]})
        self.steer.wait_for_network()

    def steered(self) -> Sample:
        self.hand_to_steer()
        return self.measure()

    def by_hand(self, lookups: int = 0) -> Sample:
        self.switch.ovs.vsctl("del-controller", self.switch.name)
        self.switch.replace_flows(*self.hand_written(lookups))
        return self.measure()

    def hand_to_steer(self) -> None:
        self.switch.connect()
        self.steer.wait_for_network()
        wait_until(lambda: set(self.steer.box_states().values()) <= {"active"},
                   "the box to be active")

    def hand_written(self, lookups: int) -> Iterator[str]:
        """A flow for each port, with lookups where steer makes them: first at the hosts' ports."""
        if not self.box:
            yield "actions=NORMAL"
            return
        client, server = self.client.port.number, self.server.port.number
        inner, outer = self.box.ports["in"].number, self.box.ports["out"].number
        zoned = [client, server, inner, outer][:lookups]
        for ends in (client, inner), (outer, server):
            for entry, leave in ends, ends[::-1]:
                zones = [port for port in (entry, leave) if port in zoned]
                for table, zone in enumerate(zones):
                    match = f"table={table},in_port={entry},tcp"
                    look_up = f"zone={60000 + zone},table={table + 1}"
                    yield f"{match},tcp_flags=+syn,actions=ct(commit,{look_up})"
                    yield f"{match},tcp_flags=-syn,actions=ct({look_up})"
                yield f"table={len(zones)},in_port={entry},actions=output:{leave}"
                if zones:
                    yield f"priority=1,in_port={entry},actions=output:{leave}"

    def measure(self) -> Sample:
        self.switch.ovs.appctl("revalidator/purge")
        time.sleep(SETTLE)
        before = self.box.received_bytes() if self.box else 0
        throughput = iperf(self.client, self.server, self.lab.folder / "iperf.log",
                           "--time", SECONDS, port=PORT)
        if self.box and self.box.received_bytes() - before < 0.9 * SECONDS * throughput * 1e6 / 8:
            raise AssertionError("traffic did not cross the box")
        return (throughput, round_trip(self.client, self.server),
                connection_rate(self.client, self.server))

    def cached(self) -> list[tuple[bool, int]]:
        """Each datapath flow of IPv4: whether it follows a recirculation, and its packets."""
        dump = self.switch.ovs.appctl("dpctl/dump-flows")
        return [(recirculation != "0", int(packets)) for recirculation, packets in re.findall(
            r"recirc_id\((\w+)\).*eth_type\(0x0800\).*packets:(\d+)", dump)]

    def cache(self, name: str) -> Iterator[Figure]:
        self.hand_to_steer()
        self.switch.ovs.appctl("revalidator/purge")
        connection_rate(self.client, self.server)
        yield Figure(f"{name}: datapath flows after {CONNECTIONS} connections", "flows",
                     [len(self.cached())])
        self.switch.ovs.appctl("revalidator/purge")
        round_trip(self.client, self.server)
        again = sum(packets for recirculated, packets in self.cached() if recirculated)
        yield Figure(f"{name}: from host to host, a packet is recirculated", "times",
                     [round(again / (2 * EXCHANGES), 1)])


def run(options: Options) -> Iterator[Figure]:
    for name in options.cases:
        case = CASES[name]
        with Lab(offload=case.offload) as lab:
            bridge = Bridge(lab, case.policy)
            beside = "four hand-written flows" if bridge.box else "NORMAL"
            ours, theirs, *looking = map(Samples.of, interleave(
                TURNS * options.rounds, bridge.steered, bridge.by_hand,
                *(partial(bridge.by_hand, count) for count in case.lookups)))
            yield Figure(f"{name}: TCP", "Mb/s", ours.throughput, beside, theirs.throughput,
                         at_least=case.target)
            yield Figure(f"{name}: round trip", "us", ours.round_trip, beside, theirs.round_trip)
            yield Figure(f"{name}: new connections", "a second", ours.connection_rate, beside,
                         theirs.connection_rate)
            for count, found in zip(case.lookups, looking):
                yield Figure(f"{name}: TCP through hand-written flows, lookups: {count}", "Mb/s",
                             found.throughput, beside, theirs.throughput)
            yield from bridge.cache(name)
