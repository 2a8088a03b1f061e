"""SIMULATED switches on loopback, with twenty hosts to a switch.

Two cores join pairs of aggregation switches, and each leaf hangs from one pair. The peers count
flow-mods and forward nothing, so this measures the daemon alone.
"""

import itertools
import time
from contextlib import closing
from typing import Callable, Iterator

from .. import Lab, wait_until
from ..simulation import Peer, Simulation
from . import Figure, Options
from ._measures import milliseconds, resident_megabytes, share_of_core
from ._policies import TYPES, service

CASES = ("100", "1000")
HOSTS_A_SWITCH = 20
POLICIES = 100
MOST_ROUNDS = 3
PATIENCE = 300


class DataCentre:
    """The daemon and its simulated data centre."""

    def __init__(self, lab: Lab, count: int) -> None:
        self.peers = [Peer(dpid) for dpid in range(1, count + 1)]
        pairs = max(1, count // 40)
        cores, middle = self.peers[:2], self.peers[2:2 + 2 * pairs]
        self.leaves = self.peers[2 + 2 * pairs:]
        for core, switch in itertools.product(cores, middle):
            core.link(switch)
        for number, leaf in enumerate(self.leaves):
            leaf.link(middle[number % pairs])
            leaf.link(middle[number % pairs + pairs])
        self.links = sum(len(peer.cables) for peer in self.peers) // 2
        self.ports = [(leaf, leaf.add_port()) for leaf
                      in itertools.islice(itertools.cycle(self.leaves), HOSTS_A_SWITCH * count)]
        self._hosts = itertools.count(len(self.ports) + 1)
        self.steer = lab.serve()
        self.steer.apply({
            "types": [{"name": name, "health": {"check": "link"}} for name in TYPES],
            "middleboxes": [{"name": f"{name}{leaf.dpid}", "type": name,
                             "in": f"{leaf.name}:{leaf.add_port()}",
                             "out": f"{leaf.name}:{leaf.add_port()}"}
                            for name in TYPES for leaf in self.leaves[:2]],
            "policies": list(map(service, range(POLICIES)))})

    def count(self, what: str) -> int:
        return int(self.steer.get("status")["counts"][what])

    def settle(self, began: float) -> float:
        """The seconds until the last commit, once the peers have all that the daemon has sent."""
        def last() -> float:
            return max(peer.committed_at for peer in self.peers)

        wait_until(lambda: last() > began and time.monotonic() > last() + 1
                   and self.steer.flow_mods_sent() == sum(peer.flow_mods for peer in self.peers)
                   and time.monotonic() > last() + 1, "the flows to settle", PATIENCE, 0.5)
        return last() - began

    def discover(self, began: float) -> float:
        def decided() -> bool:
            return self.count("links") == self.links and not any(
                port["role"] == "probing"
                for view in self.steer.get("switches") for port in view["ports"])

        wait_until(decided, "every link and port to be known", PATIENCE, 1)
        return self.settle(began)

    def learn(self) -> float:
        began = time.monotonic()
        for host, (leaf, port) in enumerate(self.ports, 1):
            leaf.announce(port, host)
        wait_until(lambda: self.count("hosts") == len(self.ports), "the hosts", PATIENCE, 0.5)
        # Even the cores learn the way to each host.
        wait_until(lambda: all(peer.flow_mods > len(self.ports) for peer in self.peers),
                   "the hosts' flows", PATIENCE, 0.5)
        return self.settle(began)

    def add_host(self) -> float:
        began = time.monotonic()
        leaf, port = self.ports[0]
        leaf.announce(port, next(self._hosts))
        listening = [peer for peer in self.peers if not peer.stalled]
        wait_until(lambda: all(peer.committed_at > began for peer in listening),
                   "the new host's flows", PATIENCE)
        return max(peer.committed_at for peer in listening) - began

    def add_host_past_stalled_switch(self) -> float:
        self.leaves[-1].stalled = True
        took = self.add_host()
        self.leaves[-1].stalled = False
        self.settle(0)
        return took

    def cut_link(self) -> float:
        began = time.monotonic()
        next(leaf for leaf in self.leaves if len(leaf.cables) == 2).cut(1)
        return self.settle(began)

    def add_policy(self) -> float:
        policy = service(self.count("policies"))
        return milliseconds(
            lambda: self.steer.call("PUT", f"policies/{policy['name']}", policy)) / 1000


def run(options: Options) -> Iterator[Figure]:
    for case in options.cases:
        with Lab() as lab:
            centre = DataCentre(lab, int(case))
            began = time.monotonic()
            with closing(Simulation(lab.control, centre.peers)) as simulation:
                name = f"{len(centre.peers):,} simulated switches"
                yield Figure(f"{name}: connect, and find {centre.links:,} links", "s",
                             [centre.discover(began)])
                yield Figure(f"{name}: learn {len(centre.ports):,} hosts", "s", [centre.learn()])
                yield Figure(f"{name}: hold in all", "flows",
                             [sum(view["flows"] for view in centre.steer.get("switches"))])
                events: dict[str, Callable[[], float]] = {
                    "one host more": centre.add_host,
                    "the same, while a switch reads nothing": centre.add_host_past_stalled_switch,
                    "a link fails": centre.cut_link,
                    "one policy more": centre.add_policy}
                for what, event in events.items():
                    yield Figure(f"{name}: {what}", "s",
                                 [event() for _ in range(min(options.rounds, MOST_ROUNDS))])
                process = centre.steer.process
                yield Figure(f"{name}: the daemon at rest", "cores", [share_of_core(process)])
                yield Figure(f"{name}: its memory", "MiB", [resident_megabytes(process)])
                if simulation.dropped:
                    raise AssertionError(f"the daemon hung up on {len(simulation.dropped)} peers")
