"""Each kind of health check, against real boxes and real servers."""

import json
import re
import signal
import socket
from types import SimpleNamespace

import pytest

from lab import Lab, frames, wait_until
from lab.daemon import API_PORT
from lab.health import health_of, snmp_server, wait_for_health, wait_for_paths, web_server
from lab.transfers import iperf

ASKING = {"intervalMs": 200}
CHECKS = {
    "wire": {"check": "wire"},
    "stub": {"check": "wire"},
    "oneway": {"check": "auto"},
    "sieve": {"check": "auto"},
    "learner": {"check": "auto"},
    "loud": {"check": "auto"},
    "link": {"check": "link"},
    "none": {"check": "none"},
    "icmp": {"check": "icmp", **ASKING},
    "tcp": {"check": "tcp", "port": 80, **ASKING},
    "http": {"check": "http", "path": "/health", "expectBody": "ready", **ASKING},
    "snmp": {"check": "snmp", "community": "s3cret", "oid": "1.3.6.1.2.1.1.6.0",
             "expectValue": "rack-7", **ASKING},
}
PORTS = {kind: 5000 + number for number, kind in enumerate(CHECKS)}


@pytest.fixture(scope="module")
def shared_lab():
    with Lab() as lab:
        yield lab


@pytest.fixture(scope="module")
def net(shared_lab):
    """One box of each type, and a policy for each, so that no test disturbs another's box."""
    lab = shared_lab
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    boxes = {"wire": lab.box("wire1", s1, out=s2), "stub": lab.box("stub1", s1, one_port=True),
             "learner": lab.bridge("learner1", s2)}
    boxes.update({kind: lab.box(f"{kind}1", s2) for kind in CHECKS if kind not in boxes})
    boxes["sieve"].filter_non_ip()
    boxes["learner"].namespace.ip(*(f"link set dev {side} type bridge_slave learning on"
                                    for side in ("in", "out")))
    addresses = {kind: {"ip": lab.manage(boxes[kind].namespace)[0]}
                 for kind in ("icmp", "tcp", "http", "snmp")}
    steer = lab.serve()
    steer.apply({
        "types": [{"name": kind, "health": health} for kind, health in CHECKS.items()],
        "middleboxes": [box.entry(**addresses.get(kind, {})) for kind, box in boxes.items()],
        "policies": [{"name": kind, "match": {"dstPort": port}, "via": [kind]}
                     for kind, port in PORTS.items()]})
    steer.wait_for_network()

    def expect(kind, state, cause=""):
        """Waits for the verdict, and for traffic to follow it."""
        health = wait_for_health(steer, boxes[kind], state, cause=cause)
        stream = lab.stream(h1, h2, PORTS[kind], connections=2)
        if state == "down":
            wait_until(stream.blocked, f"traffic through {kind} to stop")
        else:
            assert set(wait_for_paths(stream).values()) == {(f"{kind}1",)}
        return health

    return SimpleNamespace(lab=lab, steer=steer, boxes=boxes, expect=expect)


@pytest.mark.parametrize("kind", ["wire", "stub"])
def test_wire_finds_a_box_that_hangs_with_its_links_up(net, kind):
    assert net.expect(kind, "up")["check"] == "wire"
    net.boxes[kind].hang()
    net.expect(kind, "down", "probes do not cross")
    net.boxes[kind].wake()
    net.expect(kind, "up")


@pytest.mark.parametrize("side, direction", [("in", "from in to out"), ("out", "from out to in")])
def test_a_box_that_fails_in_one_direction_is_dead(net, side, direction):
    box = net.boxes["oneway"]
    wait_for_health(net.steer, box, "up", "link+wire", "checks pass")
    box.hang(side)
    net.expect("oneway", "down", direction)
    box.wake()
    net.expect("oneway", "up")


def test_auto_only_link_checks_a_box_that_filters_probes(net):
    box = net.boxes["sieve"]
    before = net.expect("sieve", "up", "only link-checked")
    box.seen.clear()
    wait_until(lambda: len(box.seen) - len(box.ip_frames()) > 20, "probes to be filtered")
    assert health_of(net.steer, box) == before
    assert before["check"] == "link"
    assert "only link-checked" in net.steer.cli("status").stdout

    box.reset()
    wait_for_health(net.steer, box, "up", "link+wire")
    box.hang()
    net.expect("sieve", "down", "probes do not cross")


def test_probes_cross_a_learning_bridge(net):
    box = net.boxes["learner"]
    wait_for_health(net.steer, box, "up", "link+wire", "checks pass")
    box.namespace.ip("link set dev bridge down")
    wait_for_health(net.steer, box, "down", cause="probes do not cross")
    box.namespace.ip("link set dev bridge up")
    wait_for_health(net.steer, box, "up")


def test_link_follows_the_ports_and_sends_nothing(net):
    box = net.boxes["link"]
    net.expect("link", "up")
    box.seen.clear()
    box.namespace.ip("link set dev out down")
    net.expect("link", "down", "a port is down")
    box.namespace.ip("link set dev out up")
    net.expect("link", "up")
    assert [each for each in box.seen if not each.frame.is_ip] == []


def test_none_never_finds_fault(net):
    box, checked = net.boxes["none"], net.boxes["link"]
    for each in (box, checked):
        each.ports["in"].down()
    wait_for_health(net.steer, checked, "down")
    assert health_of(net.steer, box)["state"] == "unknown"
    for each in (box, checked):
        each.ports["in"].up()
    net.expect("none", "unknown", "not checked")


def test_icmp(net):
    net.expect("icmp", "up")
    net.boxes["icmp"].namespace.sysctl("ipv4/icmp_echo_ignore_all", 1)
    net.expect("icmp", "down", "icmp: no ")
    net.boxes["icmp"].namespace.sysctl("ipv4/icmp_echo_ignore_all", 0)
    net.expect("icmp", "up")


def test_tcp(net, tmp_path):
    server = web_server(net.boxes["tcp"].namespace, tmp_path)
    net.expect("tcp", "up")
    server.kill()
    net.expect("tcp", "down", "refused")


def test_http(net, tmp_path):
    page = tmp_path / "health"
    page.write_text("I am ready\n")
    server = web_server(net.boxes["http"].namespace, tmp_path)
    net.expect("http", "up")
    page.write_text("starting\n")
    net.expect("http", "down", 'does not contain "ready"')
    page.unlink()
    wait_for_health(net.steer, net.boxes["http"], "down", cause="status 404")
    server.signal(signal.SIGSTOP)
    wait_for_health(net.steer, net.boxes["http"], "down", cause="no answer")
    server.kill()


def test_snmp(net, tmp_path):
    box = net.boxes["snmp"]
    for community, location, state, cause in [
            ("other", "rack-7", "down", "no answer"),
            ("s3cret", "on-fire", "down", 'is "on-fire", expected "rack-7"'),
            ("s3cret", "rack-7", "up", "")]:
        server = snmp_server(box.namespace, tmp_path, community, location)
        net.expect("snmp", state, cause)
        server.kill()
    wait_for_health(net.steer, box, "down", cause="snmp: no")
    assert "s3cret" not in net.steer.log() + json.dumps(net.steer.get("status"))


def test_probes_never_reach_a_host_or_another_box(net):
    h1, h2 = net.lab.hosts
    probed, unprobed = net.boxes["loud"], net.boxes["link"]
    with h1.capture() as at_h1, h2.capture() as at_h2:
        probed.seen.clear()
        unprobed.seen.clear()
        wait_until(lambda: len(probed.seen) > 20, "probes")
        probe = probed.seen[0].frame
        h1.send(probe.data)
        # What h1 sends afterwards takes the way that the replayed probe would have.
        asked = frames.arp_request(h1.mac, h1.ip, "10.0.0.200")
        h1.send(asked)
        wait_until(lambda: asked in [frame.data for frame in at_h2], "the ARP request")
    arrived = at_h1 + at_h2 + [each.frame for each in unprobed.seen]
    assert [frame for frame in arrived if frame.dst_mac == probe.dst_mac] == []


def test_every_change_is_an_event_with_its_cause(net):
    box = net.boxes["loud"]
    wait_for_health(net.steer, box, "up", "link+wire", "checks pass")

    def tells(event, cause):
        return event["subject"] == box.name and cause in event["message"]

    with net.lab.control.open_socket(kind=socket.SOCK_STREAM) as feed:
        feed.settimeout(30)
        feed.connect(("127.0.0.1", API_PORT))
        feed.sendall(b"GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        lines = feed.makefile()
        assert " 200 " in lines.readline()
        events = (json.loads(line[5:]) for line in lines if line.startswith("data:"))
        for change, cause in [(box.hang, "probes do not cross"), (box.wake, "checks pass")]:
            change()
            event = next(each for each in events if tells(each, cause))
            wait_until(lambda: event in net.steer.get("status")["events"], "the event in status")
            wait_until(lambda: event["message"] in net.steer.log(), "the event in the log")


@pytest.mark.full_only
@pytest.mark.judges_time
@pytest.mark.saturating
def test_a_minute_of_saturating_tcp_raises_no_alarm(lab):
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    boxes = [lab.bridge("fw1", s1), lab.bridge("ids1", s2)]
    steer = lab.serve()
    steer.apply({"middleboxes": lab.middleboxes(),
                 "policies": [{"name": "all", "via": ["fw", "ids"]}]})
    steer.wait_for_network()
    before = [wait_for_health(steer, box, "up", "link+wire", "checks pass") for box in boxes]

    def saturate():
        assert iperf(h1, h2, lab.folder / "iperf.log", "--time", 30, "--parallel", 4, "--bidir") > 0

    # First the switch is the bottleneck; then a short queue in a box, which the probes share.
    saturate()
    for side in ("in", "out"):
        boxes[0].namespace.run("tc", "-batch", "-", stdin=(
            f"qdisc add dev {side} root handle 1: htb default 1\n"
            f"class add dev {side} parent 1: classid 1:1 htb rate 10mbit\n"
            f"qdisc add dev {side} parent 1:1 pfifo limit 30\n"))
    saturate()
    queues = boxes[0].namespace.run("tc", "-s", "qdisc").stdout
    assert max(map(int, re.findall(r"dropped (\d+)", queues))) > 0
    assert [health_of(steer, box) for box in boxes] == before
