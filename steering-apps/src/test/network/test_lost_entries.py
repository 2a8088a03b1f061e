"""A reply whose conntrack entry is gone crosses its chain or is dropped."""

import json
import socket
from contextlib import contextmanager

import pytest

from campus import both_families, every_campus, policy
from lab import frames, lane, transfers, wait_until

CHAIN = ["fw", "ids"]


def lose_entries(net):
    for ovs in {switch.ovs for switch in net.lab.switches}:
        ovs.appctl("dpctl/flush-conntrack")


@every_campus
@both_families
def test_a_udp_reply_crosses_its_chain_though_the_default_would_let_it_by(net, v6):
    net.apply(policy(net.h1, net.h2, CHAIN, 5000), default="allow")
    stream = net.stream(net.h1, net.h2, v6=v6)
    stream.exchange().check(CHAIN)
    lose_entries(net)
    stream.push().check(CHAIN)
    stream.exchange().check(CHAIN)
    net.stream(net.h2, net.h1, 6000, v6=v6).exchange().check([])


@both_families
@pytest.mark.every_lane
def test_a_fragmented_reply_crosses_its_chain_too(net, v6):
    net.apply(policy(net.h1, net.h2, ["dpi"], 5000), default="allow")
    stream = net.stream(net.h1, net.h2, v6=v6, connections=2)
    stream.exchange().check(["dpi"])
    lose_entries(net)
    stream.size = 3000
    stream.push().check(["dpi"])
    net.stream(net.h2, net.h1, 6000, v6=v6, connections=2, size=3000).exchange().check([])


def test_a_reply_is_known_where_its_receiver_is_behind_an_unknown_mac(net):
    """So it is behind a router. The policy starts from one port, which that MAC does not name."""
    h1, h2 = net.h1, net.h2
    net.apply({**policy(h1, h2, ["dpi"], 5000), "from": str(h1.port)}, default="allow")
    reply = h2.udp_frame(h1, 5000, 999, b"reply")
    h2.send(frames.ethernet(h2.mac, "02:00:00:00:99:99", frames.IPV4, reply[14:]))
    wait_until(lambda: net.boxes["dpi1"].ip_frames("out"), "the reply to cross its box", 15)


def test_the_default_still_allows_what_only_looks_like_a_reply(net):
    """The policy covers all that goes to h2, so any datagram from h2 may be a reply."""
    net.apply({"name": "server", "match": {"dst": net.h2.ip}, "via": ["dpi"]}, default="allow")
    report = net.stream(net.h2, net.h1).exchange(rounds=2).settle(15)
    assert not report.lost
    assert {each.trail for each in report.requests} == {("dpi1:out",)}
    net.boxes["dpi1"].seen.clear()
    assert net.h2.ping(net.h1)
    with transfers.connection(net.h2, net.h1, 80) as (near, far):
        near.sendall(b"?")
        assert far.recv(1) == b"?"
    assert not net.boxes["dpi1"].ip_frames("out")


def test_trace_shows_the_way_of_what_looks_like_a_reply(net):
    h1, h2 = net.h1, net.h2
    net.apply({"name": "server", "match": {"dst": h2.ip}, "via": ["dpi"]}, default="allow")
    for packet, boxes in ((f"udp {h2.ip}:999 {h1.ip}:53", ["dpi1"]),
                          (f"tcp {h2.ip}:999 {h1.ip}:53", []), (f"icmp {h2.ip} {h1.ip}", [])):
        traced = net.steer.call("POST", "trace", {"from": str(h2.port), "to": str(h1.port),
                                                  "packet": packet})
        assert traced["outcome"] == traced["back"]["outcome"] == "delivered"
        assert [each["name"] for each in traced["path"] if each["kind"] == "middlebox"] == boxes
        assert ('may be a reply under policy "server"' in traced["reason"]) == bool(boxes)


def test_a_reply_reaches_no_other_host_that_a_policy_keeps_from_its_sender(net):
    h1, h2, h3 = net.h1, net.h2, net.h3
    net.apply(policy(h1, h2, ["dpi"], 5000), policy(h2, h1, [], action="drop"), default="allow")
    stream = net.stream(h1, h2, connections=1)
    stream.exchange().check(["dpi"])
    reply = h2.udp_frame(h1, 5000, stream.source_ports[0], b"astray")
    with h3.capture() as arrived:
        h2.send(frames.ethernet(h2.mac, h3.mac, frames.IPV4, reply[14:]))
        stream.exchange(rounds=2).check(["dpi"])
    assert not [frame for frame in arrived if frame.src_port == 5000]


def test_an_echo_reply_is_dropped(net):
    h1, h2 = net.h1, net.h2
    net.apply(policy(h1, h2, ["dpi"]), default="allow")
    echo_reply = bytes.fromhex("0000fffd00010001")
    with h1.capture() as arrived:
        h2.send(frames.ethernet(h2.mac, h1.mac, frames.IPV4,
                                frames.ipv4(h2.ip, h1.ip, frames.ICMP, echo_reply)))
        net.stream(h1, h2).exchange(rounds=2).check(["dpi"])
    assert not [frame for frame in arrived if frame.proto == frames.ICMP]


@pytest.mark.parametrize("back, passes", [(["ids"], False), (["ids", "dpi"], True)],
                         ids=["other-types", "its-types"])
def test_a_tcp_reply_takes_another_policy_s_chain_only_if_that_has_its_types(net, back, passes):
    h1, h2 = net.h1, net.h2
    net.apply(policy(h1, h2, ["dpi"], 80, "tcp"), policy(h2, h1, back))
    with transfers.connection(h1, h2, 80) as (near, far):
        net.stream(h2, h1).exchange(rounds=2).check(back)
        lose_entries(net)
        far.sendall(b"?")
        near.settimeout(15 if passes else 1)
        if passes:
            assert near.recv(1) == b"?"
        else:
            with pytest.raises(socket.timeout):
                near.recv(1)
    assert passes == any(frame.src_port == 80 and frame.data.endswith(b"?")
                         for box in net.stampers() for frame in box.ip_frames())


def test_a_document_that_leaves_udp_replies_a_way_round_is_warned_of(net):
    def holes():
        found = net.steer.cli("check", "-", "--json", stdin=json.dumps(net.document(*rules)))
        return [each["message"] for each in json.loads(found.stdout)["findings"]
                if each["kind"] == "hole"]

    rules = [policy(net.h1, net.h2, ["dpi"], 5000), policy(net.h2, net.h1, ["ids"])]
    assert 'srcPort: "!5000"' in holes()[0]
    assert holes()[0].partition(" (")[0] in " ".join(
        each["message"]
        for each in net.steer.call("POST", "policy/check", net.document(*rules))["findings"])
    rules[1]["match"]["srcPort"] = "!5000"
    assert not holes()
    net.apply(*rules)
    stream = net.stream(net.h1, net.h2)
    stream.exchange().check(["dpi"])
    lose_entries(net)
    assert not stream.push(patience=0.5).replies
    wait_until(lambda: not stream.exchange().lost, "the connections to come back")


@contextmanager
def table_limit(ovs, limit):
    """The kernel's limit is for the whole machine, so it is lowered only in a test's own guest."""
    if not lane.IN_GUEST:
        ovs.appctl(*(("dpctl/ct-set-limits", f"default={limit}") if lane.KERNEL
                     else ("dpctl/ct-set-maxconns", limit)))
        yield
        return
    # With few buckets, the kernel's search for an entry to evict soon finds any.
    settings = {"net.netfilter.nf_conntrack_max": limit, "net.netfilter.nf_conntrack_buckets": 512}
    sysctl = ("nsenter", "-t", 1, "-n", "sysctl")
    usual = ovs.run(*sysctl, *settings).replace(" ", "").split()
    ovs.run(*sysctl, *(f"{name}={value}" for name, value in settings.items()))
    try:
        yield
    finally:
        ovs.run(*sysctl, *usual)


def test_replies_keep_to_their_chain_while_another_host_fills_the_table(lab):
    """The kernel evicts the entries of idle UDP connections; userspace refuses new ones."""
    switch = lab.switch()
    h1, h2, h3 = (lab.host(switch) for _ in range(3))
    lab.box("fw1", switch)
    steer = lab.serve()
    steer.apply({"types": [{"name": "fw", "health": "link"}], "middleboxes": lab.middleboxes(),
                 "default": "allow", "policies": [policy(h1, h2, ["fw"], 5000),
                                                  policy(h3, h2, [], 6000)]})
    steer.wait_for_network()
    idle = lab.stream(h1, h2)
    idle.exchange().check(["fw"])
    with table_limit(switch.ovs, 64):
        lab.stream(h3, h2, 6000, connections=400, echo=False).exchange(patience=1, rate=200)
        if lane.IN_GUEST:
            assert switch.ovs.appctl("dpctl/dump-conntrack").count("dport=5000") < 12
        report = idle.push(patience=2)
    assert not report.violations(["fw"])
    idle.push().check(["fw"])
