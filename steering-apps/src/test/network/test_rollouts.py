"""Every frame crosses exactly the old chain or exactly the new one.

The control is in test_lab.py: the same check fails when rules are swapped naively.
"""

import time
from contextlib import ExitStack, contextmanager

import pytest

from campus import both_modes, every_campus, label_and_path, policy
from lab import lane, transfers, wait_until

LABELLED = {"fw": {"context": "vlan"}, "ids": {"context": "vlan"}}


class Rollouts:
    """Changes h1's chain under load, beside traffic from h3 that shares its boxes."""

    def __init__(self, net, chain, types=None, **fields):
        self.net, self.types, self.fields, self.chain = net, types, fields, chain
        self.apply(chain)
        self.streams = [net.stream(net.h1, net.h2, v6=v6) for v6 in (False, True)]

    def apply(self, chain, **query):
        net = self.net
        return net.steer.apply(net.document(
            policy(net.h1, net.h2, chain, 5000, **self.fields),
            policy(net.h3, net.h4, ["fw", "ids"], 6000), types=self.types), **query)

    @contextmanager
    def undisturbed(self):
        with self.net.stream(self.net.h3, self.net.h4, 6000).flowing(100) as report:
            yield
        report.check(["fw", "ids"]).paths()

    def change(self, chain, lossless=True):
        old, self.chain = self.chain, chain
        direct = [[]] if self.fields.get("replies") == "direct" else None
        with ExitStack() as stack:
            reports = [stack.enter_context(stream.flowing(120)) for stream in self.streams]
            reports[-1].wait_for(10)
            changes = self.apply(chain)["changes"]
            done = time.monotonic()
            reports[-1].wait_for(10)
        for report in reports:
            # An emulated switch can queue a frame for longer than maxHoldMs, which loses it.
            report.check(old, chain, back=direct, lossless=lossless and not lane.EMULATED)
            report.since(done).check(chain, back=direct, lossless=not lane.EMULATED)
        assert changes and any(change["pauseMs"] for change in changes) != lossless


@pytest.mark.every_lane
def test_inserting_a_hop_skips_no_box(net):
    rollouts = Rollouts(net, ["fw"])
    rollouts.change(["fw", "ids"])
    for stream in rollouts.streams:
        stream.exchange().check(["fw", "ids"])


@every_campus
@both_modes
def test_inserting_removing_and_replacing_a_hop_lose_nothing(net, tracked):
    rollouts = Rollouts(net, [], tracked=tracked)
    with rollouts.undisturbed():
        for chain in (["fw"], ["fw", "ids"], ["fw", "dpi", "ids"], ["dpi", "ids"], ["span", "ids"],
                      ["span"], []):
            rollouts.change(chain)


@every_campus
@both_modes
def test_reordering_unmodified_boxes_pauses_that_class_alone(net, tracked):
    rollouts = Rollouts(net, ["fw", "ids"], tracked=tracked)
    with rollouts.undisturbed():
        for chain in (["ids", "fw"], ["fw", "ids"], ["ids", "dpi", "fw"]):
            rollouts.change(chain, lossless=False)


@every_campus
@both_modes
def test_reordering_boxes_that_carry_a_label_loses_nothing(net, tracked):
    rollouts = Rollouts(net, ["fw", "ids"], LABELLED, tracked=tracked)
    with rollouts.undisturbed():
        for chain in (["ids", "fw"], ["fw", "ids"]):
            rollouts.change(chain)
    tags = {len(frame.vlans) for frame in net.boxes["fw1"].ip_frames()[-20:]}
    assert tags == {1}


@label_and_path
def test_changes_with_direct_replies(net):
    rollouts = Rollouts(net, ["fw"], replies="direct")
    rollouts.change(["fw", "ids"])
    rollouts.change(["ids", "fw"], lossless=False)


@label_and_path
def test_editing_a_description_sends_no_flow_mod(net):
    version = net.apply(policy(net.h1, net.h2, ["fw", "ids"], 5000))["version"]
    net.steer.wait_for_quiet()
    with ExitStack() as stack:
        snoops = [stack.enter_context(switch.snoop()) for switch in net.lab.switches]
        edited = net.apply(policy(net.h1, net.h2, ["fw", "ids"], 5000, description="reworded"),
                           boxes={"fw1": {"description": "in the basement"}})
        net.steer.wait_for_quiet()
    assert edited["version"] > version
    assert [snoop.flow_mods for snoop in snoops] == [0, 0, 0]


@label_and_path
def test_move_keeps_the_instances_of_types_that_remain(net):
    net.apply(policy(net.h1, net.h2, ["fw", "ids"], 5000))
    stream = net.stream(net.h1, net.h2, connections=32)
    before = stream.exchange().check(["fw", "ids"]).paths()
    # With these weights, hashing afresh would send most of the connections to fw3.
    boxes = {"fw3": {"type": "fw", "weight": 8}}
    net.apply(policy(net.h1, net.h2, ["fw", "ids"], 5000), boxes=boxes)
    net.apply(policy(net.h1, net.h2, ["dpi", "fw", "ids"], 5000), boxes=boxes)
    after = stream.exchange().check(["dpi", "fw", "ids"]).paths()
    assert {connection: path[1:] for connection, path in after.items()} == before
    net.apply(policy(net.h1, net.h2, ["ids", "fw"], 5000), boxes=boxes)
    after = stream.exchange().check(["ids", "fw"]).paths()
    assert {connection: path[::-1] for connection, path in after.items()} == before


@label_and_path
def test_move_stops_a_connection_that_is_now_forbidden_in_both_directions(net):
    net.apply(policy(net.h1, net.h2, ["fw"], 5000))
    streams = [net.stream(net.h1, net.h2) for _ in range(2)]
    for stream in streams:
        stream.exchange().check(["fw"])
    net.apply(policy(net.h1, net.h2, ["fw"], 6000))
    assert streams[0].blocked()
    assert not streams[1].push(patience=0.5).replies


@every_campus
def test_an_idle_connection_follows_the_new_policy_even_when_its_reply_comes_first(net):
    net.apply(policy(net.h1, net.h2, ["fw"], 5000))
    stream = net.stream(net.h1, net.h2)
    stream.exchange().check(["fw"])
    for chain in (["ids"], ["dpi", "fw"]):
        net.apply(policy(net.h1, net.h2, chain, 5000))
    stream.push().check(["dpi", "fw"])
    stream.exchange().check(["dpi", "fw"])


@every_campus
@pytest.mark.parametrize("chain", [["dpi", "fw"], ["ids", "fw"]], ids="-".join)
def test_keep_leaves_live_connections_on_their_old_chain(net, chain):
    rollouts = Rollouts(net, ["fw", "ids"])
    live = rollouts.streams[0]
    paths = live.exchange().check(["fw", "ids"]).paths()
    with live.flowing() as report:
        rollouts.apply(chain, existing="keep", keepSeconds=120)
        net.stream(net.h1, net.h2).exchange(rounds=2).check(chain)
        report.wait_for()
    assert report.check(["fw", "ids"]).paths() == paths

    with live.flowing() as report:
        rollouts.apply(["dpi"])
        report.wait_for()
    report.check(["fw", "ids"], chain, ["dpi"], lossless=False)
    live.exchange().check(["dpi"])


def test_keep_ends_after_its_time(net):
    rollouts = Rollouts(net, ["fw"])
    live = rollouts.streams[0]
    live.exchange().check(["fw"])
    with live.flowing() as report:
        rollouts.apply(["fw", "ids"], existing="keep", keepSeconds=1)
        wait_until(lambda: not net.steer.get("status").get("kept"), "the old version to end")
        net.steer.wait_for_quiet()
    report.check(["fw"], ["fw", "ids"], lossless=False)
    live.exchange().check(["fw", "ids"])


@label_and_path
@pytest.mark.saturating
@pytest.mark.parametrize("replies", ["reverse", "direct"])
def test_bulk_tcp_goes_out_of_a_box_and_back_into_it(net, replies):
    def apply(chain):
        net.apply(policy(net.h1, net.h2, chain, 80, "tcp", replies=replies))

    boxes = [net.boxes["wire1"], net.boxes["relay1"]]
    apply(["wire"])
    with transfers.transfer(net.h1, net.h2, 80) as transfer:
        for chain in (["relay"], ["wire"], [], ["wire", "relay"], ["relay", "wire"]):
            apply(chain)
            before = [box.received_bytes() for box in boxes]
            transfer.wait_for(4 << 20)
            for box, count in zip(boxes, before):
                carried = box.received_bytes() - count
                assert carried > 3 << 20 if box.type in chain else carried < 1 << 20, (box, chain)
