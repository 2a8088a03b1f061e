"""Traffic crosses the chain that its policy names, tracked or not."""

from collections import Counter
from contextlib import ExitStack
from itertools import product

import pytest

from campus import both_families, both_modes, findings, policy
from lab import frames, lane, transfers, wait_until


@pytest.mark.every_lane
@both_modes
def test_two_hops_in_order_and_back_through_the_same_instances(net, tracked):
    net.apply(policy(net.h1, net.h2, ["fw", "ids"], 5000, tracked=tracked))
    for v6 in (False, True):
        report = net.stream(net.h1, net.h2, connections=96, v6=v6).exchange(rounds=2)
        paths = report.check(["fw", "ids"]).paths()
        assert set(paths.values()) == set(product(["fw1", "fw2"], ["ids1", "ids2"]))


@both_modes
def test_unmatched_traffic_is_dropped_before_any_box(net, tracked):
    net.apply(policy(net.h1, net.h2, ["fw"], 5000, tracked=tracked))
    assert net.stream(net.h1, net.h2, 6000).blocked()
    assert net.stream(net.h1, net.h2, 6000, v6=True).blocked()
    assert net.stream(net.h1, net.h3, 6000).blocked()
    net.stream(net.h1, net.h2, 5000).exchange().check(["fw"])
    assert not net.boxes_that_saw(lambda frame: frame.dst_port == 6000)


@both_modes
def test_default_allow_delivers_the_rest_through_no_box(net, tracked):
    net.apply(policy(net.h1, net.h2, ["fw"], 5000, tracked=tracked), default="allow")
    for v6 in (False, True):
        net.stream(net.h1, net.h2, 5000, v6=v6).exchange().check(["fw"])
        net.stream(net.h1, net.h2, 6000, v6=v6).exchange().check([])


@both_modes
def test_action_drop_discards_after_the_chain(net, tracked):
    net.apply(policy(net.h1, net.h2, ["dpi"], 5000, action="drop", tracked=tracked),
              default="allow")
    report = net.stream(net.h1, net.h2).exchange(patience=0.5)
    wait_until(lambda: len(net.boxes["dpi1"].ip_frames("in")) == 8, "the box to see them")
    assert not report.settle(0.2).requests


@both_modes
def test_priority_wins_and_then_the_most_specific(net, tracked):
    def rule(name, via, ports, **fields):
        return policy(net.h1, net.h2, via, ports, name=name, tracked=tracked, **fields)

    net.apply(rule("narrow", ["ids"], [5001, 5002]), rule("broad", ["fw"], "5000-5099"),
              rule("urgent", ["dpi"], "5002-5200", priority=1))
    for port, chain in {5000: ["fw"], 5001: ["ids"], 5002: ["dpi"], 5200: ["dpi"]}.items():
        net.stream(net.h1, net.h2, port).exchange().check(chain)
    assert net.stream(net.h1, net.h2, 5201).blocked()


def test_the_ingress_class_selects_the_policy(net):
    by_name = f"s1:{net.h3.port.name}"
    net.apply({"name": "outside", "from": "outside", "via": ["fw"]},
              {"name": "named-port", "from": by_name, "via": ["ids"]},
              locations=[{"name": "outside", "ports": [str(net.h1.port)]}])
    net.stream(net.h1, net.h2).exchange().check(["fw"])
    net.stream(net.h3, net.h2).exchange().check(["ids"])
    assert net.stream(net.h4, net.h2).blocked()


@both_modes
def test_boxes_and_the_receiver_see_a_full_size_frame_as_it_was_sent(net, tracked):
    net.apply(policy(net.h1, net.h2, ["dpi", "span"], 5000, tracked=tracked))
    sent = net.h1.udp_frame(net.h2, next(net.lab.traffic.source_ports), 5000, b"x" * 1472)
    net.lab.traffic.listen(net.h2, 5000)
    with net.h2.capture() as arrived:
        net.h1.send(sent)
        wait_until(lambda: sent in [frame.data for frame in arrived], "the frame, unchanged")
    assert len(sent) == 1514
    for name in ("dpi1", "span1"):
        assert [frame.data for frame in net.boxes[name].ip_frames("in")] == [sent]
    net.stream(net.h1, net.h2, size=1452, v6=True).exchange().check(["dpi", "span"])


@both_modes
@pytest.mark.parametrize("chain", [["span"], ["fw", "span", "ids"], ["solo"], ["solo", "dpi"]],
                         ids="-".join)
def test_boxes_that_span_two_switches_or_have_one_port(net, tracked, chain):
    net.apply(policy(net.h1, net.h2, chain, 5000, tracked=tracked))
    for v6 in (False, True):
        report = net.stream(net.h1, net.h2, connections=16, v6=v6).exchange(rounds=2)
        assert len(report.check(chain).paths()) == 16


@both_modes
def test_a_path_turns_round_on_one_link(net, tracked):
    net.apply(policy(net.h1, net.h3, ["dpi"], 5000, tracked=tracked))
    link = net.lab.links[0]
    with link.b.capture() as out, link.a.capture() as back:
        net.stream(net.h1, net.h3).exchange().check(["dpi"])
    for crossed in (out, back):
        requests = [frame for frame in crossed if frame.dst_port == 5000]
        assert [len(frame.vlans) for frame in requests] == [1] * 8


@both_modes
def test_direct_replies_cross_no_box(net, tracked):
    net.apply(policy(net.h1, net.h2, ["fw", "ids"], 5000, replies="direct", tracked=tracked))
    net.stream(net.h1, net.h2).exchange(rounds=2).check(["fw", "ids"], back=[[]])


@both_modes
def test_with_replies_none_they_need_a_policy_of_their_own(net, tracked):
    there = policy(net.h1, net.h2, ["fw"], 5000, replies="none", tracked=tracked)
    net.apply(there)
    report = net.stream(net.h1, net.h2).exchange(patience=0)
    wait_until(lambda: len(report.requests) == 8, "the requests")
    assert not report.settle(0.5).replies
    net.apply(there, policy(net.h2, net.h1, ["dpi"], replies="none", tracked=tracked))
    report = net.stream(net.h1, net.h2).exchange()
    assert [each.trail for each in report.replies] == [("dpi1:in",)] * 8


@both_families
def test_ping_crosses_the_chain_both_ways(net, v6):
    net.apply(policy(net.h1, net.h2, ["dpi"]))
    assert net.h1.ping(net.h2, v6)
    for side in ("in", "out"):
        assert {frame.proto for frame in net.boxes["dpi1"].ip_frames(side)} == {
            frames.ICMPV6 if v6 else frames.ICMP}


@pytest.mark.saturating
@both_modes
def test_bulk_tcp_through_stateful_firewalls(net, tracked):
    net.apply(policy(net.h1, net.h2, ["nft", "relay"], [22, 80, 5201], "tcp", tracked=tracked))
    before = net.boxes["relay1"].received_bytes()
    size = "4M" if lane.EMULATED else "32M"
    assert transfers.iperf(net.h1, net.h2, net.lab.folder / "iperf.log", "-P", 4, "-n", size) > 0
    with transfers.transfer(net.h1, net.h2, 80, v6=True) as transfer:
        transfer.wait_for()
    assert net.boxes["relay1"].received_bytes() - before > transfer.received

    # A firewall passes no handshake whose reply goes through its twin.
    with ExitStack() as stack:
        for _ in range(16):
            stack.enter_context(transfers.connection(net.h1, net.h2, 80))

    def refused():
        return net.boxes["nft1"].refused() + net.boxes["nft2"].refused()

    before = refused()
    with pytest.raises(TimeoutError), transfers.connection(net.h1, net.h2, 22, timeout=0.5):
        pass
    wait_until(lambda: refused() > before, "a firewall to refuse port 22")


@both_modes
def test_weights_set_the_shares(net, tracked):
    net.apply(policy(net.h1, net.h2, ["fw"], 5000, tracked=tracked), boxes={"fw1": {"weight": 3}})
    paths = net.stream(net.h1, net.h2, connections=300).exchange().check(["fw"]).paths()
    assert 0.62 < Counter(paths.values())[("fw1",)] / 300 < 0.88


def test_a_third_instance_takes_a_third_of_untracked_connections_and_moves_no_others(net):
    rule = policy(net.h1, net.h2, ["fw"], 5000, tracked=False)
    net.apply(rule)
    stream = net.stream(net.h1, net.h2, connections=300)
    before = stream.exchange().check(["fw"]).paths()
    net.apply(rule, boxes={"fw3": {"type": "fw"}})
    after = stream.exchange().check(["fw"]).paths()
    moved = [after[connection] for connection in before if after[connection] != before[connection]]
    assert set(moved) == {("fw3",)}
    assert 0.2 < len(moved) / 300 < 0.47


def test_a_hop_with_no_instance_drops_unless_it_may_be_bypassed(net):
    rule = policy(net.h1, net.h2, ["fw", "missing", "ids"], 5000)
    net.apply(rule, types={"missing": {}}, default="allow")
    assert net.stream(net.h1, net.h2).blocked()
    net.apply(rule, types={"missing": {"onFailure": "bypass"}})
    net.stream(net.h1, net.h2).exchange().check(["fw", "ids"])


def test_a_conflict_is_refused_and_changes_nothing(net):
    rule = policy(net.h1, net.h2, ["fw"], "5000-5010")
    version = net.apply(rule)["version"]
    conflicts = findings(net.attempt(rule, policy(net.h1, net.h2, ["ids"], "4990-5005")),
                         "conflict")
    assert conflicts and conflicts[0]["example"]
    assert net.version() == version
    net.stream(net.h1, net.h2).exchange().check(["fw"])
