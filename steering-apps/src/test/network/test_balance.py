"""serve --balance load moves buckets and paths under traffic, and keeps the promise meanwhile."""

from collections import Counter

from campus import CACHE_LAG_MS, HOLD, MAX_HOLD_MS, every_campus, policy
from lab.health import wait_for_paths
from lab.waiting import wait_until

CHAIN = ["fw", "ids"]
SIZE = 600
# Far below the test's traffic, so that they are overloaded however slowly a machine sends it.
NARROW, WIDE = 0.1, 1


class Square:
    """s1 - s2 - s3 - s4 - s1. The short way from h1 to the boxes is narrow, as are fw1 and ids1.

    Nothing that takes shortest paths between h1 and h2 goes from s1 to s4.
    """

    def __init__(self, lab, *options):
        self.lab = lab
        s1, s2, s3, _ = lab.ring(4)
        self.hosts = lab.host(s1), lab.host(s2)
        for name, switch in dict(fw1=s2, fw2=s2, ids1=s2, ids2=s3).items():
            lab.box(name, switch, hold=HOLD)
        self.direct, _, self.far, self.side = lab.links
        self.steer = lab.serve("--cache-lag-ms", CACHE_LAG_MS, *options)
        self.apply(capacities=False)
        self.steer.wait_for_network()

    def apply(self, capacities):
        def mbps(narrow):
            return {"mbps": NARROW if narrow else WIDE} if capacities else {}

        self.steer.apply({
            "links": [{"a": str(link.a), "b": str(link.b), **mbps(link == self.direct)}
                      for link in self.lab.links],
            "types": [{"name": name, "maxHoldMs": MAX_HOLD_MS, "health": {"check": "link"}}
                      for name in CHAIN],
            "middleboxes": [box.entry(**mbps(name.endswith("1")))
                            for name, box in self.lab.boxes.items()],
            "policies": [policy(*self.hosts, CHAIN, port, tracked=port == 5000)
                         for port in (5000, 5001)]})

    def stream(self, tracked, connections=48):
        stream = self.lab.stream(*self.hosts, 5000 if tracked else 5001,
                                 connections=connections, size=SIZE)
        wait_for_paths(stream)
        return stream

    def restart(self, *options):
        self.steer.options = ("--cache-lag-ms", CACHE_LAG_MS, *options)
        self.steer.restart()
        self.steer.wait_for_network()

    def load(self, wanted, what):
        def reached():
            load = self.steer.get("status")["load"]
            return load if load and wanted(load) else None

        return wait_until(reached, what, 60, 0.2)

    def changed(self, *causes):
        load = self.load(lambda it: (it["lastChange"] or {}).get("cause") in causes,
                         f"a rebalancing for {causes}")
        return load["lastChange"]

    def long_way(self, stream):
        """How many datagrams of one round went from s1 to s4."""
        with self.side.a.capture() as frames:
            assert not stream.exchange(patience=1).violations(CHAIN)
        return sum(len(frame.data) > SIZE and len(frame.data) < 2 * SIZE for frame in frames)


def share(stream, box):
    paths = wait_for_paths(stream)
    return Counter(name for path in paths.values() for name in path)[box] / len(paths)


@every_campus
def test_no_frame_skips_its_chain_while_it_rebalances(lab):
    net = Square(lab, "--balance", "load")
    tracked, untracked = net.stream(tracked=True), net.stream(tracked=False)
    assert net.steer.get("status")["load"] is None
    assert net.long_way(untracked) == 0
    before = wait_for_paths(untracked)

    with tracked.flowing(100) as kept, untracked.flowing(100) as moved:
        kept.wait_for(48)
        net.apply(capacities=True)
        versions = net.steer.get("versions")
        change = net.changed("surge", "gain")
        moved.wait_for(100)
    kept.check(CHAIN, lossless=False)
    moved.check(CHAIN, lossless=False)

    assert change["done"]["moved"] > 0 and change["done"]["utilization"] < change["before"] / 2
    assert {box for path in kept.paths().values() for box in path} == set(lab.boxes)
    assert net.steer.get("versions") == versions
    # These fail unless requests and replies take the same instances.
    assert wait_for_paths(untracked) != before
    fresh = net.stream(tracked=True, connections=96)
    assert share(fresh, "fw2") > 0.7 and share(fresh, "ids2") > 0.7
    assert net.long_way(fresh) > 96 / 2


def test_gain_failover_restarts_and_the_return_to_weights(lab):
    net = Square(lab)
    stream = net.stream(tracked=False)
    net.apply(capacities=True)
    with stream.flowing(200) as report:
        # By default the gain is shown and not taken, and the model agrees with the ports.
        sent = net.steer.flow_mods_sent()
        load = net.load(lambda it: it["utilization"] > 1 and it["gain"] > it["utilization"] / 2
                        and 0.7 < it["measured"] / it["utilization"] < 1.3, "a gain")
        assert load["balance"] == "static" and load["lastChange"] is None
        assert load["demands"] == 6
        assert "rebalancing would bring the load to" in net.steer.cli("status").stdout
        assert net.steer.flow_mods_sent() == sent

        net.restart("--balance", "load")
        net.changed("surge", "gain")
        net.steer.kill()
    report.check(CHAIN, lossless=False)

    # With no controller, frames leave a lane whose link is down, whichever switch finds that out.
    # Only requests count: in a ring of four, no way round s4's link to s1 is free of loops.
    for link in net.side, net.far:
        wait_until(lambda: net.long_way(stream) > 24, "most frames to take the long way", 60)
        link.a.down()
        wait_until(lambda: len(stream.exchange(patience=0.5).requests) == 48, "every request", 60)
        link.a.up()

    net.restart("--balance", "load")
    assert net.long_way(stream) > 24, "the balance was not stored"

    with stream.flowing(200) as report:
        net.load(lambda it: it["demands"] == 6, "the demands")
        net.far.a.down()
        change = net.changed("failure")
        report.wait_for(50)
    report.check(CHAIN, lossless=False)
    assert change["scope"] == "local" and 0 < change["done"]["moved"] <= change["demands"]
    assert change["full"]["utilization"] > 0
    assert any("rerouted locally after a failure" in event["message"]
               for event in net.steer.get("status")["events"])

    net.far.a.up()
    with stream.flowing(100) as report:
        net.restart()
        wait_until(lambda: "weights and shortest paths are back" in net.steer.log(),
                   "the return to weights", 60)
    report.check(CHAIN, lossless=False)
    assert net.long_way(stream) == 0
    assert [box["buckets"] for box in net.steer.get("middleboxes")] == [128] * 4
