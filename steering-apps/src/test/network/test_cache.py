"""A change rests on each switch's own sign that its datapath cache has caught up."""

import itertools
import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from campus import policy
from lab import frames, lane, wait_until
from lab.waiting import poll

FORWARD, BACKWARD = ["fw", "ids"], ["ids", "fw"]


def edits_its_cache_wrongly(switch):
    """Whether it is one of those that CacheStamp is for."""
    return not lane.KERNEL and "3.1.0" in switch.ovs.run("ovs-vswitchd", "--version")


def cached(net):
    """The packet count of each cached UDP flow."""
    return {(ovs, match): int(packets)
            for ovs in {switch.ovs for switch in net.lab.switches}
            for match, packets in re.findall(r"(.*proto=17.*), packets:(\d+)",
                                             ovs.appctl("dpctl/dump-flows"))}


def in_use(net, stream, chain, flows):
    """Those of some cached flows that the stream still hits."""
    before = cached(net)
    stream.exchange(3).check(chain)
    return [flow for flow, packets in cached(net).items()
            if flow in flows and packets != before.get(flow)]


@pytest.mark.every_lane
@pytest.mark.parametrize("cause", ["edit", "host", "repair"])
def test_every_change_discards_the_cache_where_that_is_needed_and_only_there(net, cause):
    net.apply(policy(net.h1, net.h3, ["fw"]))
    net.steer.wait_for_quiet()
    stream = net.stream(net.h1, net.h3)
    stream.exchange().check(["fw"])
    old = wait_until(lambda: in_use(net, stream, ["fw"], cached(net)), "the cache")
    first = [flow for flow in old if flow[0] is net.s1.ovs and "recirc_id(0)" in flow[1]
             and f"dst={net.h3.mac}" in flow[1]] or old
    entry = next(flow for flow in net.s1.flows() if flow.table == 0)
    started = time.monotonic()
    if cause == "edit":
        net.apply(policy(net.h1, net.h3, ["fw"]), policy(net.h4, net.h2, ["fw"], 6000))
    elif cause == "host":
        mac = "02:00:00:00:77:%02x" % (int(started) % 256)
        net.h3.send(frames.arp_request(mac, "10.0.0.77", "10.0.0.77"))
        wait_until(lambda: mac in net.steer.host_ports(), "the new host")
    else:
        net.s1.ofctl("add-flow", "table=200,priority=7,udp,tp_dst=9,actions=drop")
        wait_until(lambda: not [flow for flow in net.s1.flows() if "tp_dst=9" in flow.match],
                   "the repair")
    net.steer.wait_for_quiet()
    now = next(flow for flow in net.s1.flows() if flow.table == 0)
    if edits_its_cache_wrongly(net.s1):
        assert now.age < time.monotonic() - started
    else:
        assert now.actions == entry.actions and now.age > entry.age
        assert cause == "edit" or in_use(net, stream, ["fw"], first)


def two_boxes(lab, **types):
    """One switch, with the daemon's and the types' defaults."""
    s1 = lab.switch()
    h1, h2 = lab.host(s1), lab.host(s1)
    lab.box("fw1", s1), lab.box("ids1", s1)
    steer = lab.serve()

    def document(chain, *more, **fields):
        return {"types": [{"name": box.type, "health": {"check": "link"}, **types}
                          for box in {each.type: each for each in lab.boxes.values()}.values()],
                "middleboxes": lab.middleboxes(),
                "policies": [policy(h1, h2, chain, 5000, **fields), *more]}

    return s1, steer, document, lab.stream(h1, h2)


def cached_count(switch):
    return int(re.search(r"flows: (\d+)", switch.ovs.appctl("dpctl/show"))[1])


def held_up(report, delivery):
    """Whether the boxes broke their maxHoldMs meanwhile. They run on the sender's thread."""
    sent = report.sent
    times = [at for at in sent.values() if sent[delivery.serial] <= at <= delivery.at]
    return any(later - earlier > 0.05 for earlier, later in zip(times, [*times[1:], delivery.at]))


@pytest.mark.judges_time
@pytest.mark.saturating
@pytest.mark.parametrize("tracked", [
    pytest.param(False, id="untracked"),
    pytest.param(True, id="tracked", marks=pytest.mark.full_only)])
def test_a_reorder_with_50000_cached_flows_skips_no_box(lab, tracked):
    s1, steer, document, stream = two_boxes(lab)
    h3, h4 = lab.host(s1), lab.host(s1)
    lab.bridge("wire1", s1), lab.bridge("wire2", s1)
    # Hashing over two instances costs a cached flow for each connection.
    crowd = policy(h3, h4, ["wire"], tracked=False)
    steer.apply(document(FORWARD, crowd, tracked=tracked))
    steer.wait_for_network()
    s1.ovs.vsctl("set", "Open_vSwitch", ".", "other_config:max-idle=600000")
    h4.namespace.run("nft", "add table ip quiet; add chain ip quiet input "
                     "{ type filter hook input priority filter; policy drop; }")
    opened = itertools.count()

    def fill():
        s1.ovs.appctl("upcall/set-flow-limit", 200_000)
        for _ in range(20):
            h3.send(*(h3.udp_frame(h4, 1024 + number % 60_000, 7000 + number // 60_000, b"")
                      for number in itertools.islice(opened, 100)))
            s1.ofctl("probe")
        return cached_count(s1) >= 50_000

    for old, new in (FORWARD, BACKWARD), (BACKWARD, FORWARD):
        wait_until(fill, "the cache to fill", 600, 0)
        with stream.flowing(1000) as report:
            report.wait_for()
            steer.apply(document(new, crowd, tracked=tracked))
            done = time.monotonic()
            report.wait_for()
        assert not [each for each in report.violations(old, new) if not held_up(report, each)]
        report.since(done).check(new, lossless=False)


def test_a_cache_that_stops_following_cancels_a_change(lab):
    s1, steer, document, stream = two_boxes(lab)
    steer.apply(document(FORWARD, tracked=False))
    steer.wait_for_network()
    with stream.flowing() as report:
        report.wait_for()
        s1.ovs.appctl("revalidator/pause")
        answer = steer.request("PUT", "policy", document(BACKWARD, tracked=False)).expect(503)
        assert "s1 has not revalidated its datapath cache" in answer.json["detail"]
        assert "s1 has stopped revalidating" in str(steer.warnings())
        s1.ovs.appctl("revalidator/resume")
        wait_until(lambda: not steer.warnings(), "the warning to go")
    report.check(FORWARD)

    s1.ovs.appctl("revalidator/pause")
    with ThreadPoolExecutor() as requests:
        answer = requests.submit(steer.call, "POST", "middleboxes/fw1/drain")
        assert not poll(answer.done, 1.5)
        s1.ovs.appctl("revalidator/resume")
        answer.result()
    lag = re.search(r'steer_switch_cache_lag_seconds\{switch="s1"\} (\S+)',
                    steer.request("GET", "/metrics").text)
    assert float(lag[1]) > 0.5


def test_a_cache_that_stops_following_in_mid_change_has_its_switch_cut_off(lab):
    s1, steer, document, stream = two_boxes(lab, maxHoldMs=1000)
    steer.apply(document(FORWARD))
    steer.wait_for_network()
    with stream.flowing() as report, ThreadPoolExecutor() as requests:
        report.wait_for()
        answer = requests.submit(steer.apply, document(BACKWARD))
        wait_until(lambda: steer.get("status")["rollout"] == "fence", "the fence")
        s1.ovs.appctl("revalidator/pause")
        wait_until(lambda: steer.switch(s1)["cutOff"], "s1 to be cut off")
        assert lab.stream(*lab.hosts).blocked()
        s1.ovs.appctl("revalidator/resume")
        answer.result()
        steer.wait_for_network()
        report.wait_for()
    report.check(FORWARD, BACKWARD, lossless=False)
    stream.exchange().check(BACKWARD)


def test_an_admission_is_answered_once_the_cached_drop_has_gone(lab):
    s1, steer, document, _ = two_boxes(lab)
    steer.apply(document(FORWARD))
    steer.wait_for_network()
    for port in range(6000, 6012):
        stream = lab.stream(*lab.hosts, port)
        assert not stream.exchange(patience=0.05).requests
        steer.call("PUT", f"policies/{port}", policy(*lab.hosts, FORWARD, port, name=str(port)))
        stream.exchange().check(FORWARD)

    stream = lab.stream(*lab.hosts, 7000)
    assert stream.blocked()
    s1.ovs.appctl("revalidator/pause")
    with ThreadPoolExecutor() as requests:
        answer = requests.submit(steer.call, "PUT", "policies/late",
                                 policy(*lab.hosts, FORWARD, 7000, name="late"))
        assert not poll(answer.done, 1.5) and stream.blocked()
        s1.ovs.appctl("revalidator/resume")
        answer.result()
    stream.exchange().check(FORWARD)
