"""The present daemon replaces the last release, on the same store and under traffic."""

from collections import Counter
from contextlib import ExitStack

import pytest

from campus import CACHE_LAG_MS, HOLD, MAX_HOLD_MS, policy
from lab import daemon, lane, release, transfers

CHAIN, LONGER = ["fw", "ids"], ["fw", "ids", "dpi"]
CONNECTIONS = 32
# The release cannot carry NSH on the kernel datapath, so there no such network awaits an upgrade.
OTHER_ENCAPS = ["mac"] if lane.KERNEL else ["mac", "nsh"]


@pytest.fixture(scope="module")
def released():
    return release.build()


def document(lab, chain, weight):
    """``weight`` is that of fw2 and nft2. A frame that missed its policy would be delivered."""
    h1, h2 = lab.hosts
    return {
        "default": "allow",
        "types": [{"name": name, "maxHoldMs": MAX_HOLD_MS, "health": {"check": "link"}}
                  for name in (*LONGER, "nft")],
        "middleboxes": [box.entry(weight=weight if name in ("fw2", "nft2") else 1)
                        for name, box in lab.boxes.items()],
        "policies": [policy(h1, h2, chain, 5000), policy(h1, h2, chain, 7000, tracked=False),
                     policy(h1, h2, ["nft"], 80, "tcp")]}


def firewalls(paths):
    return Counter(path[0] for path in paths.values())


def talk(connections):
    """A stateful firewall drops a connection that has moved to it from the other instance."""
    for client, server in connections:
        for sender, receiver in ((server, client), (client, server)):
            sender.sendall(b"?")
            assert receiver.recv(1) == b"?"


@pytest.mark.parametrize("encap", ["vlan", *(pytest.param(each, marks=pytest.mark.full_only)
                                             for each in OTHER_ENCAPS)], indirect=True)
def test_an_upgrade_under_traffic_skips_no_box_and_moves_no_connection(released, lab):
    s1, s2, s3 = lab.line(3)
    h1, h2 = lab.host(s1), lab.host(s3)
    for name, switch in dict(fw1=s1, fw2=s2, ids1=s2, ids2=s3, dpi1=s2).items():
        lab.box(name, switch, hold=HOLD)
    lab.firewall("nft1", s1, "tcp dport 80"), lab.firewall("nft2", s2, "tcp dport 80")
    steer = lab.serve("--cache-lag-ms", CACHE_LAG_MS, launcher=released)
    assert release.COMMIT in steer.process.command_line()
    steer.apply(document(lab, CHAIN, weight=1))
    steer.wait_for_network()

    tracked, untracked = (lab.stream(h1, h2, port, connections=CONNECTIONS)
                          for port in (5000, 7000))
    with ExitStack() as stack:
        tcp = [stack.enter_context(transfers.connection(h1, h2, 80)) for _ in range(12)]
        with tracked.flowing() as first:
            first.wait_for(2 * CONNECTIONS)
            tracked_paths = first.paths()
            assert firewalls(tracked_paths)["fw1"] > CONNECTIONS / 4
            # From here on, only their conntrack entries keep most of those on fw1 and nft1.
            steer.apply(document(lab, CHAIN, weight=9))
            steer.wait_for_quiet()
            untracked_paths = untracked.exchange().check(CHAIN).paths()
            with untracked.flowing() as second:
                second.wait_for()
                steer.stop()
                steer.launcher = daemon.STEER
                steer.start()
                assert release.COMMIT not in steer.process.command_line()
                steer.wait_for_network()
                first.wait_for(2 * CONNECTIONS), second.wait_for(2 * CONNECTIONS)
        assert first.check(CHAIN, lossless=False).paths() == tracked_paths
        assert second.check(CHAIN, lossless=False).paths() == untracked_paths
        assert tracked.push().check(CHAIN).paths() == tracked_paths
        talk(tcp)
        fresh = lab.stream(h1, h2, connections=64).exchange().check(CHAIN).paths()
        assert firewalls(fresh)["fw2"] > 48

        with tracked.flowing() as first, untracked.flowing() as second:
            first.wait_for(), second.wait_for()
            steer.apply(document(lab, LONGER, weight=9))
        first.check(CHAIN, LONGER, lossless=False), second.check(CHAIN, LONGER, lossless=False)
        for stream, paths in ((tracked, tracked_paths), (untracked, untracked_paths)):
            assert stream.exchange().check(LONGER).paths() == {
                connection: (*path, "dpi1") for connection, path in paths.items()}
        talk(tcp)
    assert "internal error" not in steer.log()
