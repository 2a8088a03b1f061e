"""Switches, links and hosts are found, and nothing else is taken for them."""

import itertools

import pytest

from campus import both_families, both_modes, policy
from lab import Lab, frames, wait_until

OWN_FRAMES = "0e:57:ee"


class Mesh:
    """Four switches, each linked to every other and two of them twice."""

    def __init__(self, lab):
        self.lab = lab
        switches = [lab.switch() for _ in range(4)]
        for a, b in [*itertools.combinations(switches, 2), switches[:2]]:
            lab.link(a, b)
        self.h1, self.h2 = lab.host(switches[0]), lab.host(switches[3])
        lab.box("fw1", switches[1])
        self.steer = lab.serve()
        self.apply()
        self.steer.wait_for_network()

    def apply(self, *policies):
        self.steer.apply({"middleboxes": self.lab.middleboxes("fw1"), "policies": list(policies),
                          "types": [{"name": "fw", "health": {"check": "link"}}]})


@pytest.fixture(scope="module")
def mesh():
    with Lab() as lab:
        yield Mesh(lab)


@both_families
def test_trace_finds_a_receiver_by_an_address_that_its_first_frame_did_not_show(mesh, v6):
    mesh.apply({"name": "all"})
    packet = f"gre {mesh.h1.address(v6)} {mesh.h2.address(v6)}"

    def receiver():
        traced = mesh.steer.call("POST", "trace", {"from": str(mesh.h1.port), "packet": packet})
        return [stop["name"] for stop in traced["path"] if stop["kind"] == "host"]

    assert wait_until(receiver, "the receiver to answer") == [mesh.h2.mac]


def test_a_mesh_with_parallel_links_carries_traffic_and_no_storm(mesh):
    mesh.apply(policy(mesh.h1, mesh.h2, ["fw"]))
    assert len(mesh.steer.links()) == 7
    asked = frames.arp_request(mesh.h1.mac, mesh.h1.ip, "10.0.0.200")
    with mesh.h2.capture() as arrived:
        mesh.h1.send(asked)
        mesh.lab.stream(mesh.h1, mesh.h2).exchange(rounds=10).check(["fw"])
    assert [frame.data for frame in arrived].count(asked) == 1


@both_modes
def test_a_host_that_has_never_spoken_is_reached_after_its_chain(mesh, tracked):
    quiet = mesh.lab.host(mesh.lab.switches[2], silent=True)
    mesh.h1.know(quiet)
    mesh.apply(policy(mesh.h1, quiet, ["fw"], tracked=tracked))
    mesh.steer.wait_for_network()
    mesh.lab.stream(mesh.h1, quiet, echo=False).exchange(rounds=2).check(["fw"])
    assert quiet.mac not in mesh.steer.host_ports()


def test_a_host_is_learned_from_its_own_ip_traffic(mesh):
    quiet = mesh.lab.host(mesh.lab.switches[2], silent=True)
    quiet.know(mesh.h2), mesh.h2.know(quiet)
    mesh.apply(policy(quiet, mesh.h2, ["fw"]))
    mesh.steer.wait_for_network()
    mesh.lab.stream(quiet, mesh.h2).exchange().check(["fw"])
    wait_until(lambda: mesh.steer.host_ports().get(quiet.mac) == str(quiet.port), "the host")


@pytest.mark.parametrize("keep_old_port", [False, True], ids=["unplugged", "old-port-stays-up"])
def test_traffic_follows_a_host_that_moves(mesh, keep_old_port):
    roamer = mesh.lab.host(mesh.lab.switches[2])
    mesh.apply(policy(mesh.h1, roamer, ["fw"]))
    mesh.steer.wait_for_network()
    stream = mesh.lab.stream(mesh.h1, roamer)
    with stream.flowing() as report:
        report.wait_for()
        roamer.move(mesh.lab.switches[0], keep_old_port)
        mesh.steer.wait_for_network()
        report.wait_for()
    report.check(["fw"], lossless=False)
    stream.exchange().check(["fw"])


def test_a_probe_signed_by_another_network_makes_no_link(mesh, lab):
    lab.line(2)
    lab.serve()
    with lab.links[0].b.capture() as crossed:
        foreign = wait_until(lambda: [frame.data for frame in crossed
                                      if frame.src_mac.startswith(OWN_FRAMES)], "a probe")
    mesh.apply(policy(mesh.h1, mesh.h2, ["fw"]))
    links = mesh.steer.links()
    for _ in range(3):
        mesh.h2.send(*foreign)
        mesh.lab.stream(mesh.h1, mesh.h2).exchange().check(["fw"])
    mesh.steer.wait_for_quiet()
    assert mesh.steer.links() == links
    assert not [mac for mac in mesh.steer.host_ports() if mac.startswith(OWN_FRAMES)]


@pytest.mark.parametrize("far_end", [2, 3], ids=["one-switch", "two-switches"])
def test_nothing_is_learned_on_a_box_that_was_bridging_before_it_was_registered(mesh, far_end):
    lab, steer = mesh.lab, mesh.steer
    mesh.apply(policy(mesh.h1, mesh.h2, ["fw"]))
    box = lab.bridge(f"wire{far_end}", lab.switches[2], lab.switches[far_end])
    ports = {str(port) for port in box.ports.values()}

    def probed():
        return all(any(view["number"] == port.number and view["role"] in ("edge", "link")
                       for view in steer.switch(port.switch)["ports"])
                   for port in box.ports.values())

    wait_until(probed, "the box's ports to be probed")
    steer.wait_for_quiet()
    asked = frames.arp_request(mesh.h1.mac, mesh.h1.ip, "10.0.0.200")
    with mesh.h2.capture() as arrived:
        mesh.h1.send(asked)
        lab.stream(mesh.h1, mesh.h2).exchange(rounds=5).check(["fw"])
    assert [frame.data for frame in arrived].count(asked) == 1

    entry = box.entry(type=f"late{far_end}")
    steer.call("PUT", f"middleboxes/{box.name}", entry)
    mesh.apply(policy(mesh.h1, mesh.h2, [entry["type"], "fw"]))
    wait_until(lambda: not any(ports & link for link in steer.links()), "the false link to go")
    steer.wait_for_quiet()
    before = box.received_bytes()
    lab.stream(mesh.h1, mesh.h2, size=1000).exchange(rounds=5).check(["fw"])
    assert box.received_bytes() - before > 40 * 1000
    hosts = steer.host_ports()
    assert not ports & set(hosts.values())
    assert (hosts[mesh.h1.mac], hosts[mesh.h2.mac]) == (str(mesh.h1.port), str(mesh.h2.port))


def test_a_policy_applied_before_any_switch_exists_takes_effect(lab):
    steer = lab.serve()
    applied = steer.apply({
        "middleboxes": [{"name": "fw1", "type": "fw", "in": "s2:s2-fw1i", "out": "s2:s2-fw1o"},
                        {"name": "ids1", "type": "ids", "in": "s3:3", "out": "s3:4"}],
        "policies": [{"name": "early", "from": "s1:3", "via": ["fw", "ids"]}]})
    assert {finding["severity"] for finding in applied["findings"]} == {"warning"}
    s1, s2, s3 = lab.ring(3, "OpenFlow13")
    lab.box("fw1", s2), lab.box("ids1", s3)
    h1, h2 = lab.host(s1), lab.host(s3)
    steer.wait_for_network()
    lab.stream(h1, h2).exchange().check(["fw", "ids"])
    assert lab.stream(h2, h1).blocked()

    old = lab.switch("OpenFlow10")
    wait_until(lambda: any("ovs-vsctl set" in line and "protocols=" in line
                           for line in steer.log().splitlines()), "advice for an old switch")
    assert not steer.switch(old).get("connected")
    old.ovs.vsctl("set", "Bridge", old.name, "protocols=OpenFlow13,OpenFlow14")
    steer.wait_for_network()


def test_a_switch_that_forwards_by_itself_without_a_controller_is_warned_about(lab):
    standalone, secure = lab.line(2)
    standalone.ovs.vsctl("set", "Bridge", standalone.name, "fail_mode=standalone")
    steer = lab.serve()
    steer.wait_for_network()
    for switch in lab.switches:
        switch.disconnect()
    # OpenFlow does not tell the fail mode. It shows once the switch has given up waiting.
    wait_until(lambda: not any(flow.table for flow in standalone.flows()),
               "the switch to discard its flows", 60, 0.5)
    for switch in lab.switches:
        switch.connect()
    steer.wait_for_network()
    (warning,) = wait_until(lambda: steer.warnings("fail_mode=standalone"), "the warning")
    assert f"steer-agent join {standalone}" in warning and secure.name not in warning
    assert warning in steer.cli("status").stdout
