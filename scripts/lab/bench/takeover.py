"""How soon changes resume when the leading controller is lost.

Three daemons and three members of etcd run with default settings. The time is from the signal to
the answer to a change, sent to a follower, that inserts or removes a hop. A follower that takes
over has not led before. Traffic flows throughout, and none may be lost. The target is for the
loss of a controller; when etcd's own leader goes with it, etcd's timers set the pace.
"""

import signal
import time
from typing import Callable, Iterator

from .. import Daemon, Lab
from ..cluster import Cluster
from ..namespaces import Process
from . import Figure, Options

CHAINS = (["fw"], ["fw", "ids"])


def unplug(leader: Daemon, etcd_leader: Process) -> None:
    """As when one machine runs both, and loses power: neither closes a connection."""
    leader.freeze()
    etcd_leader.signal(signal.SIGSTOP)


Loss = Callable[[Daemon, Process], object]
CASES: dict[str, Loss] = {"killed": lambda leader, _: leader.kill(),
                          "paused": lambda leader, _: leader.freeze(), "unplugged": unplug}


def takeover(lab: Lab, cluster: Cluster, lose: Loss) -> float:
    cluster.revive()
    leader, follower = cluster.leader(), cluster.followers()[0]
    leader.wait_for_network()
    etcd_leader = cluster.etcd.leader()
    old = leader.get("policies/all")["via"]
    new = CHAINS[old == CHAINS[0]]
    lab.traffic.reset()
    with lab.stream(lab.hosts[0], lab.hosts[1]).flowing() as report:
        report.wait_for()
        started = time.monotonic()
        lose(leader, etcd_leader)
        while follower.request("PUT", "policies/all", {"via": new}).expect(200, 503).status != 200:
            if time.monotonic() - started > 60:
                raise AssertionError("changes did not resume")
        took = time.monotonic() - started
        report.wait_for()
    report.check(old, new)
    leader.kill()
    etcd_leader.signal(signal.SIGCONT)
    return took


def run(options: Options) -> Iterator[Figure]:
    with Lab() as lab:
        s1, s2, s3 = lab.ring(3)
        lab.host(s1), lab.host(s3), lab.box("fw1", s2), lab.box("ids1", s3)
        cluster = Cluster(lab)
        cluster.leader().apply({"middleboxes": lab.middleboxes(),
                                "policies": [{"name": "all", "via": CHAINS[0]}]})
        for case in options.cases:
            yield Figure(f"Changes resume after the leader is {case}", "s",
                         [takeover(lab, cluster, CASES[case]) for _ in range(options.rounds)],
                         at_most=None if case == "unplugged" else 5)
