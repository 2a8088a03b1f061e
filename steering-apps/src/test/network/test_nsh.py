"""The service header: on cables, across learning switches, and through boxes that read it.

s1, s2 and s3 share a learning switch, and a cable leads from s3 to s4. Host N is on switch N.
sf1, solo1 (one port) and span1 (from s1 to s2) read the header; fw1, ids1 and dpi1 do not.
"""

import re
from contextlib import ExitStack
from dataclasses import replace

import pytest

from campus import both_families, both_modes, every_campus, policy
from lab import Lab, frames, lane, nsh, stamps, wait_until
from lab.transfers import transfer

FULL = {False: 1472, True: 1452}
# The first word of each header: its time to live, length, MD type and next protocol.
MD1, MD2 = 0x0FC60103, 0x0FC20203


class Site:
    def __init__(self, lab):
        self.lab = lab
        s1, s2, s3, s4 = (lab.switch(f"OpenFlow1{3 + number % 2}") for number in range(4))
        self.segment = nsh.LearningSwitch(lab, [s1, s2, s3])
        self.cable = lab.link(s3, s4, nsh.MTU)
        self.h1, self.h2, self.h3, self.h4 = (lab.host(switch) for switch in lab.switches)
        lab.box("fw1", s1), lab.box("ids1", s2), lab.box("dpi1", s3)
        self.sf1 = nsh.ServiceFunction(lab, "sf1", [s2, s2])
        self.solo1 = nsh.ServiceFunction(lab, "solo1", [s2])
        nsh.ServiceFunction(lab, "span1", [s1, s2])
        self.steer = lab.serve("--cache-lag-ms", 100)
        self.apply()
        for switch in lab.switches:
            switch.connect()
        self.steer.wait_for_network()

    def apply(self, *policies, default="allow", **query):
        aware = ("sf", "solo", "span")
        self.steer.apply({
            "types": [{"name": box.type, "maxHoldMs": 100, "health": {"check": "link"},
                       **({"context": "nsh"} if box.type in aware else {})}
                      for box in self.lab.boxes.values()],
            "middleboxes": [box.entry(**({"mac": "02:00:00:00:01:01"} if box is self.solo1 else {}))
                            for box in self.lab.boxes.values()],
            "default": default, "policies": list(policies)}, **query)


@pytest.fixture(scope="module")
def shared_site():
    with Lab(encap="nsh") as lab:
        yield Site(lab)


@pytest.fixture
def site(shared_site):
    yield shared_site
    shared_site.lab.traffic.reset()
    assert "internal error" not in shared_site.steer.log()
    assert not [log for log in shared_site.lab.folder.glob("ovs/*.log")
                if "recirculation depth" in log.read_text()]


def carried(captured, port):
    """The wrapped frames that hold a datagram for a port."""
    return [frame for frame in list(captured)
            if (packet := nsh.decode(frame)) and packet.inner.dst_port == port]


def test_tshark_reads_the_header_and_the_frame_behind_it(site):
    site.apply(policy(site.h1, site.h4, ["ids"], 5000))
    with site.cable.b.capture() as crossed:
        site.lab.stream(site.h1, site.h4, connections=1).exchange().check(["ids"])
    (row,) = nsh.dissect(carried(crossed, 5000), "frame.protocols", "nsh.version", "nsh.length",
                         "nsh.mdtype", "nsh.nextproto", "nsh.si", "ip.dst", "_ws.malformed",
                         "eth.src")
    assert row[0].startswith("eth:ethertype:nsh:eth:ethertype:ip:udp")
    words, md_type = (6, 1) if lane.KERNEL else (2, 2)
    assert [int(value, 0) for value in row[1:6]] == [0, words, md_type, 3, 255]
    assert row[6:8] == [site.h4.ip, ""]
    assert row[8].split(",")[1] == site.h1.mac


@both_modes
@both_families
def test_full_size_frames_keep_their_chain_and_fragments_do_unless_status_says(site, v6, tracked):
    chain = ["dpi", "fw", "span", "sf", "ids"]
    site.apply(policy(site.h1, site.h4, chain, tracked=tracked),
               default="allow" if tracked else "drop")
    stream = site.lab.stream(site.h1, site.h4, v6=v6, size=FULL[v6])
    stream.exchange().check(chain)
    stream.size = 4000
    if lane.KERNEL and tracked:
        assert stream.blocked()
        assert site.steer.warnings("fragmented datagrams cannot leave s1, s2, s3, s4 by a link")
        assert site.steer.warnings("fragmented datagrams cannot cross middlebox sf1")
    else:
        stream.exchange(rate=30).check(chain)
        assert not site.steer.warnings("fragment")
    assert not site.steer.warnings("MTU")


def test_tcp_crosses_the_segment_and_a_box_that_reads_the_header(site):
    site.apply(policy(site.h1, site.h4, ["sf"], 80, "tcp"))
    with transfer(site.h1, site.h4, 80) as bulk:
        bulk.wait_for(1 << 19)
    assert any(len(packet.inner.data) == 1514 for packet in site.sf1.seen)


@pytest.mark.every_lane
def test_a_hosts_own_tag_arrives_as_it_was_sent_and_buys_no_path(site):
    h1, h4 = site.h1, site.h4
    site.apply(policy(h1, h4, ["dpi", "sf", "ids"], 5000))
    plain = h1.udp_frame(h4, 999, 5000, stamps.payload(0, 0, FULL[False]))
    with h4.capture() as arrived:
        h1.send(frames.tagged(plain, 0), frames.tagged(plain, 0xA000 | 77))
        (frame,) = wait_until(lambda: [each for each in arrived if each.src_port == 999], "it")
    assert frame.data[:18] == frames.tagged(plain, 0xA000 | 77)[:18] and len(frame.data) == 1518
    assert stamps.trail_of(frame) == ("dpi1:in", "sf1:in", "ids1:in")
    wait_until(lambda: site.steer.warnings(f"{h1.port}: dropped 1 frame tagged with VLAN id 0"),
               "the count")


def test_a_flood_reaches_every_host_once(site):
    site.apply()
    for sender in site.lab.hosts:
        request = frames.arp_request(sender.mac, sender.ip, "10.0.0.200")
        with ExitStack() as stack:
            captures = {host: stack.enter_context(host.capture()) for host in site.lab.hosts}
            sender.send(request)
            for other in site.lab.hosts:
                if other is not sender:
                    site.lab.stream(sender, other, connections=1).exchange(rounds=3).check([])
        assert {host: [frame.data for frame in arrived].count(request)
                for host, arrived in captures.items()} == {
                    host: int(host is not sender) for host in site.lab.hosts}


def test_the_learning_switch_knows_a_port_that_sends_no_traffic(site):
    site.apply(policy(site.h1, site.h2, [], 5000))
    site.h1.know(site.h2)
    bridge = site.segment.namespace
    bridge.ip("link set dev bridge type bridge fdb_flush")
    wait_until(lambda: "06:57" in bridge.run("bridge", "fdb", "show", "dev", "s2").stdout, "s2")
    with site.segment.ports[2].capture() as third:
        site.lab.stream(site.h1, site.h2, echo=False).exchange(rounds=3).check([])
    assert not carried(third, 5000)


def test_a_switch_ignores_what_a_hub_repeats_to_it(site):
    site.apply(policy(site.h1, site.h2, ["dpi"], 5000))
    bridge = site.segment.namespace
    bridge.ip("link set dev bridge type bridge ageing_time 0 fdb_flush")
    try:
        with site.segment.ports[1].capture() as heard:
            site.lab.stream(site.h1, site.h2).exchange(rounds=3).check(["dpi"])
    finally:
        bridge.ip("link set dev bridge type bridge ageing_time 30000")
    assert len({frame.dst_mac for frame in carried(heard, 5000)}) == 2


@pytest.mark.every_lane
def test_a_box_gets_the_header_and_may_leave_the_index_alone(site):
    chain = ["sf", "solo", "ids"]
    site.apply(policy(site.h1, site.h2, chain, 5000), policy(site.h3, site.h2, ["solo"], 5000))
    site.sf1.seen.clear(), site.solo1.seen.clear()
    decrement, site.solo1.edit = site.solo1.edit, nsh.NshPacket.encode
    site.lab.stream(site.h1, site.h2).exchange().check(chain)
    site.solo1.edit = decrement
    site.lab.stream(site.h3, site.h2).exchange().check(["solo"])
    assert {packet.index for packet in site.sf1.seen + site.solo1.seen} == {255}
    assert {packet.dst.hex(":") for packet in site.solo1.seen} == {"02:00:00:00:01:01"}
    assert all(packet.dst + packet.src == packet.inner.data[:12] for packet in site.sf1.seen)
    assert {(packet.base, packet.context) for packet in site.sf1.seen + site.solo1.seen} == {
        (MD1, bytes(16)) if lane.KERNEL else (MD2, b"")}


@pytest.mark.parametrize("form", ["MD type 1", "MD type 2"])
def test_a_box_may_return_a_tagged_frame_in_either_form(site, form):
    h1, h2 = site.h1, site.h2
    site.apply(policy(h1, h2, ["sf", "ids"], 5000))

    def convert(packet):
        data = packet.inner.data
        plain = data[:12] + data[16:] if packet.inner.vlans else data
        if form == "MD type 1":
            return replace(packet, base=MD1, context=(0xB000 | 77).to_bytes(4, "big") + bytes(12),
                           inner=frames.Frame(plain)).encode()
        return replace(packet, base=MD2, context=b"",
                       inner=frames.Frame(frames.tagged(plain, 0xA000 | 77))).encode()

    sent = frames.tagged(h1.udp_frame(h2, 998, 5000, stamps.payload(0, 0, 200)), 0xA000 | 77)
    kept, site.sf1.edit = site.sf1.edit, convert
    try:
        with h2.capture() as arrived:
            h1.send(sent)
            (frame,) = wait_until(lambda: [each for each in arrived if each.src_port == 998], "it")
    finally:
        site.sf1.edit = kept
    assert frame.data[:18] == sent[:18] and stamps.trail_of(frame) == ("sf1:in", "ids1:in")


@pytest.mark.parametrize("edit", [
    lambda packet: packet.inner.data,
    lambda packet: replace(packet, index=0).encode(),
    lambda packet: replace(packet, path=packet.path | 1 << 16).encode(),
    lambda packet: replace(packet, path=4000).encode(),
], ids=["header removed", "index spent", "foreign path", "unknown label"])
def test_what_a_box_returns_without_its_header_intact_goes_nowhere(site, edit):
    site.apply(policy(site.h1, site.h2, ["sf", "ids"], 5000))
    stream = site.lab.stream(site.h1, site.h2)
    stream.exchange().check(["sf", "ids"])
    kept, site.sf1.edit = site.sf1.edit, edit
    try:
        assert stream.blocked()
    finally:
        site.sf1.edit = kept


def test_a_link_port_that_vanishes_unseen_does_not_spoil_the_rest_of_a_flood(site):
    s3 = site.lab.switches[2]
    site.steer.freeze()
    try:
        s3.ovs.vsctl("del-port", site.cable.a.name)
        request = frames.arp_request(site.h1.mac, site.h1.ip, "10.0.0.201")
        with site.h3.capture() as arrived:
            site.h1.send(request)
            wait_until(lambda: request in [frame.data for frame in arrived], "the flood")
    finally:
        s3.ovs.vsctl("add-port", s3.name, site.cable.a.name, "--", "set", "Interface",
                     site.cable.a.name, f"ofport_request={site.cable.a.number}")
        site.steer.thaw()
    site.steer.wait_for_network()


def test_a_narrow_link_is_named_avoided_remembered_and_forgiven(site):
    steer, (a, _, c) = site.steer, site.segment.ports
    site.apply(policy(site.h1, site.h4, ["ids"], 5000))
    nsh.set_mtu(1500, site.cable.b)
    site.segment.set_mtu(a.switch, 1400)
    found = wait_until(lambda: len(now := steer.warnings("MTU")) == 3 and now, "three warnings")
    assert all(f"needs MTU {nsh.MTU}" in each for each in found)
    assert any(f"{site.cable.a} and {site.cable.b} has MTU 1500 " in each for each in found)
    assert any(f"{a} and {c} has MTU 140" in each for each in found)
    wait_until(lambda: all(each in steer.log() for each in found), "the log")
    assert "link-mtu" in [event["kind"] for event in steer.get("status")["events"]]

    site.segment.set_mtu(a.switch, nsh.MTU)
    wait_until(lambda: len(steer.warnings("MTU")) == 1, "the segment to recover")
    narrow = site.cable
    site.cable = site.lab.link(narrow.a.switch, narrow.b.switch)
    steer.wait_for_network()
    site.lab.stream(site.h1, site.h4, size=FULL[False]).exchange().check(["ids"])

    steer.stop()
    steer.start()
    steer.wait_for_network()
    assert steer.flow_mods_sent() == 0 and len(steer.warnings("has MTU 1500")) == 1
    nsh.set_mtu(nsh.MTU, narrow.b)
    wait_until(lambda: not steer.warnings("MTU"), "the warning to go")


def test_a_switch_that_is_cut_off_is_shut_out_of_the_segment_by_its_address(site):
    s1 = site.h1.port.switch
    site.apply(policy(site.h1, site.h2, [], 5000))
    stale = site.lab.stream(site.h1, site.h2)
    stale.exchange().check([])
    s1.disconnect()
    wait_until(lambda: not site.steer.switch(s1)["connected"], "s1 to be gone")
    site.apply(policy(site.h1, site.h2, ["ids"], 5000), force=True)
    with site.segment.ports[1].capture() as heard:
        assert stale.blocked()
    assert carried(heard, 5000)
    site.lab.stream(site.h3, site.h2).exchange().check([])
    s1.connect()
    site.steer.wait_for_network()
    site.lab.stream(site.h1, site.h2).exchange().check(["ids"])


def test_no_other_switch_on_the_segment_answers_for_one_that_has_died(site):
    s1 = site.h1.port.switch
    verdict = "switch s1 is lost: it does not answer its neighbours"
    before = site.steer.log().count(verdict)
    s1.disconnect()
    wait_until(lambda: not site.steer.switch(s1)["connected"], "s1 to be gone")
    s1.replace_flows()
    wait_until(lambda: site.steer.log().count(verdict) > before, "s1 to be lost")
    s1.connect()
    site.steer.wait_for_network()


@every_campus
def test_a_link_that_passes_discovery_and_no_labelled_frames_is_named_and_avoided(lab, encap):
    s1, s2 = lab.switch(), lab.switch()
    filtered, spare = (nsh.LearningSwitch(lab, [s1, s2]) for _ in range(2))
    h1, h2 = lab.host(s1), lab.host(s2)
    steer = lab.serve()
    steer.apply({"default": "allow"})
    s1.connect(), s2.connect()
    steer.wait_for_network()
    match, words = {"nsh": ("ether type 0x894f", "frames with a service header"),
                    "vlan": ("vlan id > 0", "VLAN-tagged frames"),
                    "mac": ("meta protocol != arp", "frames other than discovery probes")}[encap]
    a, b = filtered.ports
    with filtered.dropping(match):
        wait_until(lambda: steer.warnings(f"between {a} and {b} loses {words}"), "the warning")
        steer.wait_for_quiet()
        lab.stream(h1, h2).exchange().check([])
        assert not steer.warnings(str(spare.ports[0]))
    wait_until(lambda: not steer.warnings("loses"), "the warning to go")


def test_a_userspace_switch_and_one_of_the_lanes_datapath_read_each_others_headers():
    with Lab(separate=True, encap="nsh") as lab:
        s1, s2 = lab.switch(), lab.switch()
        s2.ovs.vsctl("set", "Bridge", "s2", "datapath_type=netdev")
        cable = lab.link(s1, s2, nsh.MTU)
        h1, h2 = lab.host(s1), lab.host(s2)
        steer = lab.serve()
        steer.apply({"default": "allow"})
        s1.connect(), s2.connect()
        steer.wait_for_network()
        for sender, receiver, end, base in ((h1, h2, cable.b, MD1 if lane.KERNEL else MD2),
                                            (h2, h1, cable.a, MD2)):
            sent = frames.tagged(sender.udp_frame(receiver, 999, 5000, bytes(1472)), 0x6000 | 9)
            with end.capture() as crossed, receiver.capture() as arrived:
                sender.send(sent)
                wait_until(lambda: sent in [frame.data for frame in arrived], "the frame")
                wrapped = wait_until(lambda: carried(crossed, 5000), "its copy")
            assert {nsh.decode(frame).base for frame in wrapped} == {base}
        assert not steer.warnings("MTU")


def test_under_vlan_status_points_to_nsh_for_what_a_tag_cannot_do(lab):
    s1, s2, s3 = lab.switch(), lab.switch(), lab.switch()
    segment = nsh.LearningSwitch(lab, [s1, s2, s3], mtu=1500)
    cable = lab.link(s2, s3)
    h1, h2, h3 = (lab.host(switch) for switch in lab.switches)
    box = nsh.ServiceFunction(lab, "sf1", [s3, s3])
    steer = lab.serve("--encap", "vlan", "--cache-lag-ms", 100)
    steer.apply({"types": [{"name": "sf", "context": "nsh", "health": {"check": "link"}}],
                 "middleboxes": [box.entry()], "default": "allow",
                 "policies": [policy(h1, h2, ["sf"], 5000)]})
    for switch in lab.switches:
        switch.connect()
    steer.wait_for_network()
    lab.stream(h1, h2, size=FULL[False]).exchange().check(["sf"])
    lab.stream(h1, h3, to="10.0.0.255", echo=False).exchange().check([])
    a, b, c = segment.ports
    fragments = steer.warnings("fragmented datagrams cannot cross middlebox sf1")
    assert len(fragments) == lane.KERNEL
    assert steer.warnings() == [*fragments,
                                f"ports {a}, {b}, {c} share a segment, and under --encap vlan only "
                                f"{a} and {b} are used; to use them all, use --encap nsh"]

    h1.send(*[frames.tagged(h1.udp_frame(h2, 999, 6000, b""), 7)] * 3)
    wait_until(lambda: steer.warnings(f"port {h1.port}: dropped 3 frames"), "the count")
    assert "--encap nsh" in steer.warnings("dropped")[0]

    nsh.set_mtu(1450, cable.a, cable.b)
    (narrow,) = wait_until(lambda: steer.warnings("MTU"), "the narrow link")
    assert re.search(f"{cable.a} and {cable.b} has MTU 1450 .* needs MTU 1500", narrow)
