"""Ports whose names are cut short, that disappear, or whose numbers pass to other ports.

One switch has the hosts h1, h2 and h3 and the boxes fw1 and ids1. What no policy names is allowed,
so a host that loses its policy would skip its chain.
"""

import pytest

from campus import policy
from lab import Lab, wait_until
from lab.waiting import poll

TWINS = {"patch-to-other-1": 21, "patch-to-other-2": 22}
PACKET = "udp 10.0.0.1:999 10.0.0.2:5000"


class Site:
    def __init__(self, lab):
        self.lab = lab
        self.s1 = lab.switch()
        self.h1, self.h2, self.h3 = (lab.host(self.s1) for _ in range(3))
        self.fw1, self.ids1 = lab.box("fw1", self.s1), lab.box("ids1", self.s1)
        self.steer = lab.serve()
        self.apply()
        self.s1.connect()
        self.steer.wait_for_network()

    def document(self, *policies, **more):
        return {"types": [{"name": name, "health": {"check": "link"}} for name in ("fw", "ids")],
                "middleboxes": self.lab.middleboxes(), "default": "allow",
                "policies": list(policies), **more}

    def apply(self, *policies, **more):
        return self.steer.apply(self.document(*policies, **more))

    def wait_for_warning(self, *words):
        wait_until(lambda: self.steer.warnings(*words), f"a warning with {words}")
        self.steer.wait_for_quiet()

    def wait_for_edges(self, *numbers):
        wait_until(lambda: {port["number"] for port in self.steer.switch(self.s1)["ports"]
                            if port["role"] == "edge"} >= set(numbers), f"ports {numbers} to open")
        self.steer.wait_for_quiet()

    def renumber(self, numbers):
        """Takes ports off the bridge, and puts back those whose number is not None."""
        for port, number in numbers.items():
            self.s1.ovs.vsctl("--if-exists", "del-port", port.name)
        for port, number in numbers.items():
            if number:
                self.s1.ovs.vsctl("add-port", "s1", port.name, "--", "set", "Interface", port.name,
                                  f"ofport_request={number}")

    def stream(self, client, **options):
        client.know(self.h2), self.h2.know(client)
        return self.lab.stream(client, self.h2, **options)


def through(box_type, start):
    return {"name": f"via-{box_type}", "from": str(start), "via": [box_type],
            "match": {"proto": "udp", "dstPort": 5000}}


@pytest.fixture(scope="module")
def shared_site():
    with Lab() as lab:
        yield Site(lab)


@pytest.fixture
def site(shared_site):
    yield shared_site
    shared_site.lab.traffic.reset()
    shared_site.apply()
    present = {port["name"]: port["number"]
               for port in shared_site.steer.switch(shared_site.s1)["ports"]}
    shared_site.renumber({port: port.number for port in shared_site.s1.ports
                          if present.get(port.name) != port.number})
    shared_site.steer.wait_for_network()
    assert "internal error" not in shared_site.steer.log()


@pytest.fixture
def twins(site):
    """Moves h1 and h3 to bridges of their own, behind patch ports that OpenFlow names alike."""
    vsctl, hosts = site.s1.ovs.vsctl, (site.h1, site.h3)
    for (name, number), host in zip(TWINS.items(), hosts):
        bridge, peer = f"other{number}", f"back{number}"
        vsctl("del-port", host.port.name)
        site.s1.ovs.add_bridge(bridge)
        vsctl("add-port", bridge, host.port.name,
              "--", "add-port", bridge, peer,
              "--", "set", "Interface", peer, "type=patch", f"options:peer={name}",
              "--", "add-port", "s1", name, "--", "set", "Interface", name, "type=patch",
              f"options:peer={peer}", f"ofport_request={number}")
    yield
    for name, number in TWINS.items():
        vsctl("--if-exists", "del-port", name, "--", "del-br", f"other{number}")


def test_ports_that_openflow_names_alike_each_keep_their_chain(site, twins):
    site.wait_for_edges(21, 22)
    site.apply(through("fw", "s1:21"), through("ids", "s1:22"))
    site.stream(site.h1).exchange().check(["fw"])
    site.stream(site.h3).exchange().check(["ids"])
    assert site.steer.warnings() == []

    site.s1.ovs.vsctl("del-port", "patch-to-other-1")
    site.wait_for_warning("s1:21", "missing")
    site.stream(site.h3).exchange().check(["ids"])


def test_a_name_that_two_ports_show_closes_both(site, twins):
    site.wait_for_edges(21, 22)
    findings = site.apply(through("fw", "s1:patch-to-other-"))["findings"]
    assert [each for each in findings if "could be s1:21 or s1:22" in each["message"]]
    assert site.steer.warnings("via-fw", "could be s1:21 or s1:22")
    assert site.stream(site.h1).blocked() and site.stream(site.h3).blocked()


@pytest.mark.parametrize("name", ["s1:patch-to-other-1", "s1:gäste"], ids=["long", "not ASCII"])
def test_a_name_that_openflow_cannot_show_is_refused_everywhere(site, name):
    boxes = site.lab.middleboxes()
    version = site.steer.get("status")["version"]
    for user, document in {
        'policy "via-fw"': site.document(through("fw", name)),
        'location "far"': site.document(locations=[{"name": "far", "ports": [name]}]),
        'assertion "sure"': site.document(
            through("fw", "any"), assertions=[{"name": "sure", "from": name, "mustVisit": ["fw"],
                                               "match": {"proto": "udp", "dstPort": 5000}}]),
        'middlebox "fw1"': site.document(middleboxes=[{**boxes[0], "in": name}, boxes[1]]),
        "a declared link": site.document(links=[{"a": name, "b": "s2:1"}]),
    }.items():
        answer = site.steer.request("PUT", "policy", document).expect(409)
        assert [each for each in answer.json["findings"]
                if f"{user}: port {name} cannot be recognized" in each["message"]]
    assert site.steer.get("status")["version"] == version
    for question in ({"from": name}, {"from": "s1:1", "to": name}):
        answer = site.steer.request("POST", "trace", {"packet": PACKET, **question}).expect(400)
        assert "cannot be recognized" in answer.text


def test_status_warns_while_a_port_that_is_depended_on_is_missing(site):
    h1, h3 = site.h1, site.h3
    site.apply(through("fw", f"s1:{h1.port.name}"), policy(h3, site.h2, ["ids"], 6000),
               locations=[{"name": "lab", "ports": [str(h3.port)]}],
               assertions=[{"name": "sure", "from": "lab", "mustVisit": ["ids"], "match": {
                   "src": h3.ip, "dst": site.h2.ip, "proto": "udp", "dstPort": 6000}}])
    assert site.steer.warnings() == []
    site.renumber({h1.port: None, h3.port: None})
    site.wait_for_warning('policy "via-fw"', f"s1:{h1.port.name}", "missing")
    site.wait_for_warning('assertion "sure"', str(h3.port), "missing")

    site.renumber({h1.port: 31, h3.port: h3.port.number})
    site.wait_for_edges(31, h3.port.number)
    assert site.steer.warnings() == []
    site.stream(h1).exchange().check(["fw"])


def test_a_port_that_returns_under_another_number_is_closed_until_the_policy_knows_it(site):
    h1 = site.h1
    site.apply(through("fw", h1.port))
    with site.stream(h1).flowing() as report:
        report.wait_for(10)
        site.renumber({h1.port: 31})
        site.wait_for_warning("port s1:31 is closed", h1.port.name, str(h1.port))
        site.steer.stop()
        site.steer.start()
        site.s1.connect()
        wait_until(lambda: site.steer.switch(site.s1)["connected"], "s1 to return")
        site.wait_for_warning("port s1:31 is closed")
        assert site.stream(h1, port=5001).blocked()
    report.check(["fw"], lossless=False)

    site.apply(through("fw", "s1:31"))
    site.wait_for_edges(31)
    site.stream(h1).exchange().check(["fw"])
    assert site.steer.warnings() == []


def test_a_port_that_takes_anothers_number_does_not_get_its_chain(site):
    h1, h3 = site.h1, site.h3
    site.apply(through("fw", h1.port), through("ids", f"s1:{h3.port.name}") | {"priority": 1})
    site.renumber({h1.port: None, h3.port: h1.port.number})
    site.wait_for_warning(f"port {h1.port} is closed", h1.port.name, h3.port.name)
    assert site.stream(h3).blocked()
    site.apply(through("ids", f"s1:{h3.port.name}"))
    site.wait_for_edges(h1.port.number)
    site.stream(h3).exchange().check(["ids"])


def test_boxes_that_swapped_numbers_behind_the_daemons_back_are_not_used_for_each_other(site):
    site.apply(through("fw", site.h1.port))
    pairs = list(zip(site.fw1.ports.values(), site.ids1.ports.values()))
    site.steer.stop()
    site.renumber({a: b.number for a, b in pairs} | {b: a.number for a, b in pairs})
    site.steer.start()
    site.s1.connect()
    site.wait_for_warning(f"port {site.fw1.ports['in']} is closed", site.ids1.ports["in"].name)
    assert site.stream(site.h1).blocked()

    site.apply(through("fw", site.h1.port), middleboxes=[
        box.entry(**{side: f"s1:{port.name}" for side, port in box.ports.items()})
        for box in (site.fw1, site.ids1)])
    wait_until(lambda: not site.steer.warnings(), "the boxes to be used again")
    site.steer.wait_for_quiet()
    site.stream(site.h1).exchange().check(["fw"])
    site.renumber({port: port.number for pair in pairs for port in pair})


def test_another_device_with_an_old_ports_name_and_number_inherits_no_connections(site):
    """h2 may answer h3, and start nothing. Its successor poses as h2, and answers."""
    h2, h3 = site.h2, site.h3
    site.apply(policy(h3, h2, ["fw"], 5000), default="drop")
    with h2.capture() as asked:
        site.stream(h3, connections=1).exchange().check(["fw"])
    client_port = next(frame.src_port for frame in asked if frame.dst_port == 5000)

    def answered():
        with h3.capture() as arrived:
            return poll(lambda: h2.send(h2.udp_frame(h3, 5000, client_port, b"late"))
                        or [each for each in arrived if each.data.endswith(b"late")], 1.5, 0.1)

    assert answered()
    site.steer.stop()
    site.s1.ovs.namespace.ip(f"link set dev {h2.port.name} address 02:99:00:00:00:01")
    site.renumber({h2.port: h2.port.number})
    site.steer.start()
    site.s1.connect()
    site.steer.wait_for_network()
    assert not answered()
