"""Fragments keep to their datagram's chain."""

import itertools
import re
import time
from contextlib import contextmanager

import pytest

from campus import SEPARATE, both_families, every_campus, policy
from lab import frames, lane, stamps, wait_until

LARGE = 4000
# How many fragments a switch may send to the controller: a second, and at once.
RATE, BURST = 1000, 200

# The kernel cannot send them behind a service header; test_nsh.py checks what happens instead.
carrying_tracked_fragments = pytest.mark.parametrize(
    "encap", [encap for encap in SEPARATE if not (lane.KERNEL and encap == "nsh")], indirect=True)


@contextmanager
def audit(net, chains):
    """Fails if a fragment reaches h2 by any boxes but those of its datagram's chain.

    A later fragment has no ports and takes no stamps, so it is known by the first fragment that
    has its id. The kernel datapath may give a datagram a new id at each switch, so the datagram
    is known by the ports and serial number in that first fragment.
    """
    with net.h1.port.capture() as sent, net.h2.capture() as arrived:
        yield
    entered = [(box.name, frame) for box in net.stampers() for frame in box.ip_frames("in")]
    datagrams = {
        (frame.src, frame.fragment.datagram):
        (frame.dst_port, frame.src_port, stamps.read(frame.data[frame.transport + 8:])[:2])
        for frame in (*sent, *(frame for _, frame in entered), *arrived)
        if frame.fragment and frame.dst_port}
    assert any(frame.fragment and frame.dst_port for frame in sent)

    def key(frame):
        return datagrams.get((frame.src, frame.fragment.datagram)), frame.fragment.offset

    crossed = {}
    for name, frame in entered:
        if frame.fragment:
            crossed.setdefault(key(frame), []).append(name)
    instances = {}
    for frame in arrived:
        if frame.fragment:
            datagram, boxes = key(frame)[0], sorted(crossed.get(key(frame), []))
            assert datagram, frame
            assert [stamps.type_of(box) for box in boxes] == sorted(chains[datagram[0]]), frame
            assert instances.setdefault(datagram, boxes) == boxes, frame


def narrow_and_broad(net, **fields):
    return (policy(net.h1, net.h2, ["fw", "ids"], 5000, **fields),
            policy(net.h1, net.h2, [], **fields))


@every_campus
@both_families
def test_an_untracked_fragment_never_falls_to_a_broader_rule(net, v6):
    net.apply(*narrow_and_broad(net, tracked=False))
    stream = net.stream(net.h1, net.h2, v6=v6, size=LARGE)
    with audit(net, {5000: ["fw", "ids"]}):
        report = stream.exchange(patience=0.5, rate=100)
        stream.size = 200
        stream.exchange().check(["fw", "ids"])
    assert not report.violations(["fw", "ids"])


@every_campus
@both_families
def test_untracked_fragments_arrive_when_every_policy_that_could_match_agrees(net, v6):
    net.apply(policy(net.h1, net.h2, ["dpi", "span"], tracked=False))
    with audit(net, {5000: ["dpi", "span"]}):
        net.stream(net.h1, net.h2, v6=v6, size=LARGE).exchange(rate=50).check(["dpi", "span"])


@carrying_tracked_fragments
@both_families
def test_fragments_cross_the_same_instances_as_the_rest_of_their_connection(net, v6):
    net.apply(*narrow_and_broad(net))
    stream = net.stream(net.h1, net.h2, connections=16, v6=v6)
    paths = stream.exchange().check(["fw", "ids"]).paths()
    stream.size = LARGE
    with audit(net, {5000: ["fw", "ids"]}):
        assert stream.exchange(rate=30).check(["fw", "ids"]).paths() == paths


@pytest.mark.every_lane
@carrying_tracked_fragments
@both_families
def test_a_fragmented_datagram_can_open_a_connection(net, v6):
    net.apply(*narrow_and_broad(net))
    stream = net.stream(net.h1, net.h2, v6=v6, size=LARGE)
    with audit(net, {5000: ["fw", "ids"]}):
        paths = stream.exchange(rate=20).check(["fw", "ids"]).paths()
    stream.size = 200
    assert stream.exchange().check(["fw", "ids"]).paths() == paths


@carrying_tracked_fragments
def test_interleaved_datagrams_between_two_hosts_keep_their_own_chains(net):
    net.apply(*narrow_and_broad(net))
    h1, h2 = net.h1, net.h2

    def pieces(datagram, port):
        whole = frames.udp(h1.ip, next(net.lab.traffic.source_ports), h2.ip, port,
                           stamps.payload(0, 0, LARGE))
        return [frames.ethernet(h1.mac, h2.mac, frames.IPV4, frames.ipv4(
            h1.ip, h2.ip, frames.UDP, whole[at:at + 1480], frames.Fragment(datagram, at),
            more=at + 1480 < len(whole))) for at in range(0, len(whole), 1480)]

    for port in (5000, 6000):
        net.lab.traffic.listen(h2, port)
    background = net.stream(h1, h2, 6000)
    with audit(net, {5000: ["fw", "ids"], 6000: []}), background.flowing() as report:
        for number in range(0, 24, 2):
            narrow, broad = pieces(number + 1, 5000), pieces(number + 2, 6000)
            if number % 3 == 0:
                narrow.reverse()
            h1.send(*(piece for pair in zip(narrow, broad) for piece in pair))
            report.wait_for(5)
        report.wait_for()
    report.check([])
    assert net.boxes_that_saw(lambda frame: frame.fragment)


@carrying_tracked_fragments
def test_a_later_fragment_with_no_first_is_not_guessed_at(net):
    net.apply(*narrow_and_broad(net))
    h1, h2 = net.h1, net.h2
    orphan = frames.ethernet(h1.mac, h2.mac, frames.IPV4, frames.ipv4(
        h1.ip, h2.ip, frames.UDP, bytes(1480), frames.Fragment(999, 1480), more=True))
    with h2.capture() as arrived:
        net.stream(h1, h2, 6000, connections=1, size=LARGE).exchange().check([])
        h1.send(orphan)
        net.stream(h1, h2, 5000).exchange(rounds=3).check(["fw", "ids"])
    assert orphan not in [frame.data for frame in arrived]


@pytest.mark.judges_time
@pytest.mark.saturating
def test_opening_fragments_reach_the_controller_at_a_limited_rate(net):
    net.apply(*narrow_and_broad(net))
    h1, h2, mark = net.h1, net.h2, b"one of too many."

    def pieces(number):
        whole = frames.udp(h1.ip, number, h2.ip, 5000, mark * 100)
        # The kernel releases no fragment until it has them all.
        return [frames.ethernet(h1.mac, h2.mac, frames.IPV4, frames.ipv4(
            h1.ip, h2.ip, frames.UDP, whole[at:at + 1480], frames.Fragment(number, at),
            more=not at)) for at in ((0, 1480) if lane.KERNEL else (0,))]

    openers = [piece for number in range(1024, 20000) for piece in pieces(number)]
    supply = itertools.cycle(openers)

    def discarded():
        return sum(map(int, re.findall(r"\d: packet_count:(\d+)", net.s1.ofctl("meter-stats"))))

    def flood():
        for _ in range(20):
            h1.send(*itertools.islice(supply, 50))
            time.sleep(0.002)
        return discarded() - before > RATE

    before = discarded()
    with net.s1.snoop() as snoop:
        started = time.monotonic()
        wait_until(flood, "the switch to discard the excess", interval=0)
    assert 0 < sum(mark in message for message in snoop.packet_ins) <= (
        BURST + RATE * (time.monotonic() - started))
    # The flood has also filled the reassembly table of the switch, until its entries expire.
    wait_until(lambda: not net.stream(h1, h2, size=LARGE).exchange(patience=1, rate=20).lost,
               "fragmented datagrams to open connections again", 60)
    net.stream(h1, h2, size=LARGE).exchange(rate=20).check(["fw", "ids"])
