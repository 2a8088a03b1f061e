"""A change reaches every switch or none, and sends no more than it must."""

import time
from contextlib import ExitStack, contextmanager

import pytest

from campus import policy
from lab import wait_until
from lab.detector import Alert


def away(net, switch):
    switch.disconnect()
    wait_until(lambda: not net.steer.switch(switch)["connected"], f"{switch} to be missed")


@contextmanager
def disconnected(net, switch):
    away(net, switch)
    yield
    switch.connect()


@contextmanager
def frozen(net, switch):
    switch.ovs.freeze()
    yield
    switch.ovs.thaw()


@contextmanager
def full(net, switch, room=0):
    tables = [flow.table for flow in switch.flows()]
    switch.ovs.vsctl(*(word for table in set(tables) for word in (
        "--", f"--id=@t{table}", "create", "Flow_Table",
        f"flow_limit={tables.count(table) + room}", "overflow_policy=refuse",
        "--", "set", "Bridge", switch.name, f"flow_tables:{table}=@t{table}")))
    yield
    switch.ovs.vsctl("clear", "Bridge", switch.name, "flow_tables")


def tables(switches):
    return [sorted(str(flow) for flow in switch.flows() if "timeout" not in flow.match)
            for switch in switches]


def test_a_drop_that_a_switch_rejects_is_pending_until_it_takes_it(net):
    net.apply(policy(net.h1, net.h2, ["fw"]), reactions=[{"name": "cut", "action": "drop"}])
    stream = net.stream(net.h1, net.h2, connections=1)
    alert = Alert(net.h1.ip, stream.source_ports[0], net.h2.ip, 5000)
    net.steer.wait_for_quiet()
    with full(net, net.s1):
        (outcome,) = net.steer.call("POST", "alerts", alert.record)
    assert outcome["result"] == "pending" and "s1" in outcome["detail"]
    wait_until(lambda: "lacks its flows" not in str(net.steer.warnings()),
               "s1 to take the drop", 60)
    wait_until(stream.blocked, "the drop to take hold")
    net.steer.call("DELETE", "reactions")


@pytest.mark.parametrize("trouble", [disconnected, frozen, full])
def test_a_switch_in_trouble_cancels_the_change_and_the_old_version_stays_whole(net, trouble):
    version = net.apply(policy(net.h1, net.h2, ["solo"], 5000))["version"]
    wanted = [policy(net.h1, net.h2, ["solo", "dpi"], 5000), policy(net.h4, net.h2, ["ids"], 6000)]
    net.steer.wait_for_quiet()
    before = tables(net.lab.switches)
    with net.stream(net.h1, net.h2).flowing() as report, trouble(net, net.s2):
        assert "s2" in net.attempt(*wanted).expect(503).json["detail"]
        assert net.version() == version
        report.wait_for()
    report.check(["solo"])
    net.steer.wait_for_network()
    wait_until(lambda: tables(net.lab.switches) == before, "what was staged to be removed")
    assert net.stream(net.h4, net.h2, 6000).blocked()
    net.apply(*wanted)
    net.stream(net.h1, net.h2).exchange().check(["solo", "dpi"])


def test_a_cancelled_change_says_that_it_has_moved_kept_connections(net):
    old = net.apply(policy(net.h1, net.h2, ["solo"], 5000))["version"]
    stream = net.stream(net.h1, net.h2)
    stream.exchange().check(["solo"])
    standing = policy(net.h1, net.h2, ["solo", "dpi"], 5000)
    version = net.steer.apply(net.document(standing), existing="keep")["version"]
    stream.exchange().check(["solo"])
    too_many = [policy(net.h4, net.h2, ["ids"], 6000 + 2 * number) for number in range(100)]
    with full(net, net.s2, room=40):
        detail = net.attempt(standing, *too_many).expect(503).json["detail"]
    assert f"connections kept on version {old} now follow version {version}" in detail
    assert net.version() == version
    net.steer.wait_for_network()
    stream.exchange().check(["solo", "dpi"])


@pytest.mark.parametrize("way", ["force", "forget"])
def test_a_change_can_leave_out_an_absent_switch_which_is_cut_off_meanwhile(net, way):
    net.apply({"name": "all", "via": []})
    document = net.document({"name": "all", "via": ["solo"]})
    stranded = net.stream(net.h4, net.h2)
    stranded.exchange().check([])
    away(net, net.s2)
    net.steer.request("PUT", "policy", document).expect(503)
    if way == "forget":
        net.steer.cli("switch", "forget", "s2")
    net.steer.apply(document, force=way == "force")

    net.stream(net.h1, net.h2).exchange().check(["solo"])
    assert stranded.blocked() and net.stream(net.h4, net.h2).blocked()
    with stranded.flowing() as report:
        net.s2.connect()
        net.steer.wait_for_network()
        report.wait_for()
    report.check(["solo"], lossless=False)
    net.stream(net.h4, net.h2).exchange().check(["solo"])


def test_only_the_difference_is_sent_and_in_bundles(net):
    standing = [policy(net.h1, net.h2, ["fw", "ids"], 5000 + 2 * number) for number in range(40)]
    net.apply(*standing)
    net.steer.wait_for_quiet()
    before = tables(net.lab.switches)
    with ExitStack() as stack:
        snoops = [stack.enter_context(switch.snoop()) for switch in net.lab.switches]
        started = time.monotonic()
        net.apply(*standing, policy(net.h1, net.h2, ["dpi"], 6000))
        net.steer.wait_for_quiet()
    for switch, snoop, old in zip(net.lab.switches, snoops, before):
        elapsed = time.monotonic() - started
        flows = switch.flows()
        assert snoop.unbundled == 0
        assert 0 < snoop.flow_mods < len(old) / 2
        assert sum(flow.age < elapsed for flow in flows) < len(old) / 2
    net.stream(net.h1, net.h2, 6000).exchange().check(["dpi"])
