"""The switches remember each connection's step and instances."""

from contextlib import ExitStack, contextmanager

import pytest

from campus import both_families, boxes_used, every_campus, findings, label_and_path, policy
from lab import frames, lane, transfers, wait_until

CHAIN = ["fw", "ids"]


def fresh(net, connections=64):
    return boxes_used(net.stream(net.h1, net.h2, connections=connections).exchange().check(CHAIN))


@every_campus
def test_adding_reweighting_and_draining_move_no_live_connection(net):
    rule = policy(net.h1, net.h2, CHAIN, 5000)
    net.apply(rule)
    live = net.stream(net.h1, net.h2, connections=32)
    paths = live.exchange().check(CHAIN).paths()
    with live.flowing() as report:
        net.apply(rule, boxes={"fw3": {"type": "fw"}})
        assert "fw3" in fresh(net)

        net.apply(rule, boxes={"fw3": {"type": "fw", "weight": 18}})
        heavy = net.stream(net.h1, net.h2, connections=64).exchange().check(CHAIN).paths()
        assert [path[0] for path in heavy.values()].count("fw3") > 40

        net.apply(rule, boxes={"fw3": {"type": "fw"}})
        for name in ("fw1", "ids2"):
            net.steer.call("POST", f"middleboxes/{name}/drain")
        assert fresh(net) == {"fw2", "fw3", "ids1"}
        report.wait_for(64)

        for name in ("fw1", "ids2"):
            net.steer.call("POST", f"middleboxes/{name}/resume")
        assert {"fw1", "ids2"} <= fresh(net)
    assert report.check(CHAIN).paths() == paths


@label_and_path
@pytest.mark.saturating
def test_tcp_through_stateful_firewalls_survives_a_new_instance_and_a_drain(net):
    rule = policy(net.h1, net.h2, ["nft"], 80, "tcp")
    net.apply(rule)
    with ExitStack() as stack:
        ends = [stack.enter_context(transfers.connection(net.h1, net.h2, 80)) for _ in range(24)]
        bulk = stack.enter_context(transfers.transfer(net.h1, net.h2, 80))
        net.apply(rule, boxes={"nft3": {"type": "nft", "weight": 4}})
        net.steer.call("POST", "middleboxes/nft1/drain")
        bulk.wait_for()
        for near, far in ends:
            for speaker, listener in ((far, near), (near, far)):
                speaker.sendall(b"?")
                assert listener.recv(1) == b"?"
    net.steer.call("POST", "middleboxes/nft1/resume")


@pytest.mark.every_lane
@every_campus
@both_families
def test_only_real_replies_take_the_reverse_path(net, v6):
    net.apply(policy(net.h1, net.h2, CHAIN, 5000))
    stream = net.stream(net.h1, net.h2, v6=v6)
    assert not stream.push(patience=0.5).replies
    assert not net.boxes_that_saw(lambda frame: frame.src_port == 5000)
    paths = stream.exchange().check(CHAIN).paths()
    assert stream.push().check(CHAIN).paths() == paths


@every_campus
@both_families
def test_an_icmp_error_about_a_connection_comes_back_through_its_instances(net, v6):
    net.apply(policy(net.h1, net.h2, CHAIN, 5000))
    with net.lab.traffic.bind(net.h1, next(net.lab.traffic.source_ports), v6) as client:
        client.settimeout(30)
        client.connect((net.h2.address(v6), 5000))
        client.send(b"is anyone there?")
        with pytest.raises(ConnectionRefusedError):
            client.recv(1)
    forward = net.boxes_that_saw(lambda frame: frame.dst_port == 5000)
    back = {box.name for box in net.stampers()
            if any(frame.proto in (frames.ICMP, frames.ICMPV6) for frame in box.ip_frames("out"))}
    assert len(forward) == 2 and back == forward


def test_an_icmp_error_about_no_connection_is_dropped(net):
    h1, h2 = net.h1, net.h2
    net.apply(policy(h1, h2, CHAIN, 5000))
    quoted = h1.udp_frame(h2, 999, 5000, b"")[14:]
    checksum = 0xFFFF - frames.word_sum(b"\3\3" + quoted)
    error = b"\3\3" + checksum.to_bytes(2, "big") + bytes(4) + quoted
    with h1.capture() as arrived:
        h2.send(frames.ethernet(h2.mac, h1.mac, frames.IPV4,
                                frames.ipv4(h2.ip, h1.ip, frames.ICMP, error)))
        net.stream(h1, h2).exchange(rounds=2).check(CHAIN)
    assert not [frame for frame in arrived if frame.proto == frames.ICMP]


@every_campus
def test_a_catch_all_policy_works_whichever_side_starts(net):
    net.apply({"name": "everything", "via": CHAIN})
    for client, server in [(net.h1, net.h2), (net.h2, net.h1), (net.h1, net.h3), (net.h3, net.h1)]:
        for v6 in (False, True):
            assert len(net.stream(client, server, v6=v6).exchange(2).check(CHAIN).paths()) == 8


def twins(net, **fields):
    match = {"proto": "udp", "dst": net.h2.ip, "dstPort": 5000}
    return [{"name": str(host), "from": str(host.port), "match": match, "via": ["dpi", last],
             **fields} for host, last in ((net.h1, "fw"), (net.h4, "ids"))]


@every_campus
def test_policies_with_one_selector_share_a_box_and_part_after_it(net):
    net.apply(*twins(net))
    with (net.stream(net.h1, net.h2).flowing() as first,
          net.stream(net.h4, net.h2).flowing() as second):
        first.wait_for(), second.wait_for()
    assert len(first.check(["dpi", "fw"]).paths()) == len(second.check(["dpi", "ids"]).paths()) == 8


def test_what_cannot_be_told_apart_is_refused_with_the_remedy(net):
    version = net.apply()["version"]
    for policies in (twins(net, tracked=False, replies="none"),
                     [policy(net.h1, net.h2, ["dpi", "ids", "dpi"], 5000)]):
        found = findings(net.attempt(*policies), "ambiguous")
        assert found and found[0]["example"] and "context" in found[0]["message"]
    assert net.version() == version


@every_campus
def test_a_chain_crosses_one_box_twice_given_a_context(net):
    chain = ["dpi", "ids", "dpi"]
    net.apply(policy(net.h1, net.h2, chain, 5000), types={"dpi": {"context": "vlan"}})
    assert len(net.stream(net.h1, net.h2).exchange(rounds=2).check(chain).paths()) == 8


@label_and_path
def test_two_passes_use_separate_instances_which_failover_never_merges(net):
    chain = ["fw", "dpi", "fw"]
    net.apply(policy(net.h1, net.h2, chain, 5000))
    stream = net.stream(net.h1, net.h2, connections=16)
    with stream.flowing() as report:
        report.wait_for()
        net.boxes["fw2"].ports["in"].down()
        wait_until(lambda: net.steer.get("middleboxes/fw2")["state"] != "active", "fw2 to fail")
        net.steer.wait_for_quiet()
        assert net.stream(net.h1, net.h2).blocked()
        net.boxes["fw2"].ports["in"].up()
        report.wait_for()
    report.check(chain, lossless=False)
    assert all(len(set(each.boxes)) == 3 for each in report.requests + report.replies)
    net.steer.wait_for_network()


@every_campus
def test_tracked_and_untracked_policies_share_boxes(net):
    net.apply(policy(net.h1, net.h2, CHAIN, 5000),
              policy(net.h1, net.h2, CHAIN[::-1], 6000, tracked=False))
    with (net.stream(net.h1, net.h2, 5000).flowing() as tracked,
          net.stream(net.h1, net.h2, 6000).flowing() as untracked):
        tracked.wait_for(), untracked.wait_for()
    assert len(tracked.check(CHAIN).paths()) == len(untracked.check(CHAIN[::-1]).paths()) == 8


@contextmanager
def table_limit(net, limit):
    hosts = {switch.ovs for switch in net.lab.switches}
    if lane.KERNEL:
        # Its table is the whole machine's, so each zone is limited instead.
        command, lowered, usual = "dpctl/ct-set-limits", f"default={limit}", "default=0"
    else:
        command, lowered = "dpctl/ct-set-maxconns", limit
        usual = net.s1.ovs.appctl("dpctl/ct-get-maxconns").strip()
    for ovs in hosts:
        ovs.appctl(command, lowered)
    yield
    for ovs in hosts:
        ovs.appctl(command, usual)


@label_and_path
def test_a_full_table_fails_closed_and_recovers(net):
    net.apply(*twins(net), policy(net.h3, net.h2, CHAIN, 6000))
    live = net.stream(net.h3, net.h2, 6000)
    paths = live.exchange(rounds=2).check(CHAIN).paths()
    late = [(net.stream(net.h1, net.h2), ["dpi", "fw"]),
            (net.stream(net.h4, net.h2), ["dpi", "ids"]), (net.stream(net.h3, net.h2, 6000), CHAIN)]
    with table_limit(net, 1):
        for stream, chain in late:
            report = stream.exchange(rounds=2, patience=0.4)
            assert report.lost and not report.violations(chain)
        assert live.exchange().check(CHAIN).paths() == paths
    for stream, chain in late:
        stream.exchange().check(chain)


@every_campus
def test_a_lost_table_fails_closed_and_recovers(net):
    net.apply(*twins(net), policy(net.h3, net.h2, ["wire"], 80, "tcp"))
    streams = [net.stream(net.h1, net.h2), net.stream(net.h4, net.h2)]
    with streams[0].flowing() as first, streams[1].flowing() as second:
        for switch in net.lab.switches:
            first.wait_for(), second.wait_for()
            switch.ovs.appctl("dpctl/flush-conntrack")
        first.wait_for(), second.wait_for()
    for stream, report, chain in zip(streams, (first, second), (["dpi", "fw"], ["dpi", "ids"])):
        report.check(chain, lossless=False)
        stream.exchange().check(chain)

    with transfers.connection(net.h3, net.h2, 80) as (near, far):
        for switch in net.lab.switches:
            switch.ovs.appctl("dpctl/flush-conntrack")
        for speaker, listener in ((near, far), (far, near)):
            speaker.sendall(b"?")
            assert listener.recv(1) == b"?"
