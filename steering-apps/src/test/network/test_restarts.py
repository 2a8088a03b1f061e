"""The daemon or a switch restarts, or someone else edits the flows."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from campus import CACHE_LAG_MS, Campus, every_campus, policy
from lab import Lab, wait_until

OLD = ["fw", "ids"]


def policies(net, chain):
    return policy(net.h1, net.h2, chain, 5000, name="web"), policy(net.h3, net.h4, OLD, 6000)


def revive(net):
    net.steer.start()
    net.steer.wait_for_network()


def lasting(switch):
    return [flow for flow in switch.flows() if "timeout" not in flow.match]


@every_campus
def test_a_restart_adopts_the_installed_flows_and_loses_nothing(net):
    net.apply(*policies(net, OLD), policy(net.h1, net.h2, ["dpi"], 7000, tracked=False))
    net.steer.wait_for_quiet()
    before = [sorted(map(str, lasting(switch))) for switch in net.lab.switches]
    with (net.stream(net.h1, net.h2, 5000).flowing() as tracked,
          net.stream(net.h1, net.h2, 7000).flowing() as untracked):
        tracked.wait_for()
        killed = time.monotonic()
        net.steer.kill()
        revive(net)
        tracked.wait_for()
    assert len(tracked.check(OLD).paths()) == len(untracked.check(["dpi"]).paths()) == 8
    for switch, old in zip(net.lab.switches, before):
        elapsed = time.monotonic() - killed
        flows = lasting(switch)
        assert sorted(map(str, flows)) == old
        assert not [str(flow) for flow in flows if flow.age < elapsed]


@pytest.mark.parametrize("new", [
    pytest.param(["ids", "fw"], id="reorder"),
    pytest.param(["fw", "dpi", "ids"], id="insert", marks=pytest.mark.full_only)])
def test_a_kill_in_mid_rollout_skips_no_box(net, new):
    net.apply(*policies(net, new))
    started = time.monotonic()
    net.apply(*policies(net, OLD))
    duration = time.monotonic() - started
    stream = net.stream(net.h1, net.h2)
    for share in (0.05, 0.3, 0.55, 0.8):
        net.apply(*policies(net, OLD))
        with (net.stream(net.h3, net.h4, 6000).flowing(100) as bystander,
              stream.flowing() as report, ThreadPoolExecutor(1) as pool):
            report.wait_for(10)
            answer = pool.submit(net.apply, *policies(net, new))
            time.sleep(share * duration)
            net.steer.kill()
            acknowledged = answer.exception() is None
            revive(net)
            report.wait_for(10)
        report.check(OLD, new, lossless=len(new) == 3)
        bystander.check(OLD).paths()
        chain = net.steer.get("policies/web")["via"]
        assert chain in ([new] if acknowledged else [OLD, new])
        stream.exchange().check(chain)


def test_a_class_that_is_paused_stays_paused_until_a_controller_is_back(net):
    slow = {name: {"maxHoldMs": 1500} for name in OLD}
    net.apply(*policies(net, OLD))
    net.apply(*policies(net, OLD), types=slow)
    stream = net.stream(net.h1, net.h2)
    with (net.stream(net.h3, net.h4, 6000).flowing() as bystander,
          stream.flowing() as report, ThreadPoolExecutor(1) as pool):
        report.wait_for()
        pool.submit(net.apply, *policies(net, OLD[::-1]), types=slow)
        wait_until(lambda: bystander.requests[-1].at - report.requests[-1].at > 0.4, "the pause")
        net.steer.kill()
        killed = time.monotonic()
        bystander.wait_for(700)
        assert not report.since(killed).requests
        revive(net)
        report.wait_for()
    report.check(OLD, OLD[::-1], lossless=False)
    bystander.check(OLD)
    stream.exchange().check(net.steer.get("policies/web")["via"])


def test_a_switch_that_restarts_empty_is_refilled(net):
    net.apply(*policies(net, OLD))
    stream = net.stream(net.h1, net.h2, connections=16)
    with stream.flowing() as report:
        for switch in (net.s2, net.s1):
            report.wait_for()
            switch.ovs.restart()
            wait_until(switch.flows, f"{switch} to be refilled")
            net.steer.wait_for_network()
        report.wait_for()
    report.check(OLD, lossless=False)
    stream.exchange().check(OLD)
    net.stream(net.h3, net.h4, 6000).exchange().check(OLD)


@pytest.mark.parametrize("switch", ["s1", "s2"], ids=["openflow13", "openflow14"])
@pytest.mark.parametrize("edit", ["add", "delete", "modify"])
def test_flows_that_someone_else_edits_are_repaired_and_reported(net, switch, edit):
    switch = getattr(net, switch)
    net.apply(*policies(net, OLD))
    net.steer.wait_for_quiet()
    before = sorted(map(str, lasting(switch)))
    last_event = max(event["id"] for event in net.steer.get("status")["events"])
    table = next(flow.table for flow in lasting(switch) if "tp_dst=5000" in flow.match)
    switch.ofctl(*{"add": ("add-flow", "priority=65535,udp,tp_dst=9,actions=drop"),
                   "delete": ("del-flows", f"table={table}"),
                   "modify": ("mod-flows", f"table={table},actions=drop")}[edit])
    wait_until(lambda: sorted(map(str, lasting(switch))) == before, "the repair", 120, 0.2)
    wait_until(lambda: [event for event in net.steer.get("status")["events"]
                        if event["id"] > last_event and event["subject"] == switch.name
                        and re.search("flow|repair", event["message"])], "the report")
    net.steer.wait_for_quiet()
    net.stream(net.h1, net.h2).exchange().check(OLD)


@pytest.fixture
def own_net():
    """A campus whose links are wide enough for any encapsulation."""
    with Lab(separate=True, encap="nsh") as lab:
        yield Campus(lab)


def test_changing_the_encapsulation_between_runs_skips_no_box(own_net):
    net, untracked = own_net, ["span", "dpi"]
    # A frame that lost its label and was taken for other traffic would be delivered, and seen.
    net.apply(*policies(net, OLD), policy(net.h1, net.h2, untracked, 7000, tracked=False),
              default="allow")
    live, stateless = net.stream(net.h1, net.h2), net.stream(net.h1, net.h2, 7000, v6=True)
    for encap in ("vlan", "mac", "nsh", "mac", "vlan", "nsh"):
        with live.flowing() as first, stateless.flowing() as second:
            first.wait_for(10), second.wait_for(10)
            net.steer.kill()
            net.steer.options = ("--encap", encap, "--cache-lag-ms", CACHE_LAG_MS)
            revive(net)
            first.wait_for(), second.wait_for()
        assert net.steer.get("status")["encap"] == encap
        first.check(OLD, lossless=False), second.check(untracked, lossless=False)
        live.exchange().check(OLD), stateless.exchange().check(untracked)
        net.stream(net.h3, net.h4, 6000).exchange().check(OLD)
    net.reset()
