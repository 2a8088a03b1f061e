"""One daemon with every guard up and a small heap, and peers and hosts that misbehave."""

import itertools
import random
import resource
import signal
import socket
import struct
import threading
import time
from contextlib import ExitStack, contextmanager

import pytest

from campus import policy
from lab import ROOT, Daemon, Lab, frames, wait_until
from lab.certificates import Authority
from lab.health import agent, start_agent, wait_for_health
from lab.waiting import poll

FULL, READ, AGENT = "token-full-8c1f", "token-read-52aa", "token-agent-07be"
COMMUNITY = "community-5d21"
OWN_FRAMES = "0e:57:ee"
GATEWAY = "02:00:00:00:99:01"
HEAP = "-Xmx96m"


class Site:
    def __init__(self, lab):
        self.lab = lab
        self.s1, self.s2 = lab.line(2)
        self.h1, self.h2, self.rogue = lab.host(self.s1), lab.host(self.s2), lab.host(self.s2)
        self.accomplice = lab.host(self.s1)
        self.fw1, self.fw2 = lab.box("fw1", self.s2), lab.box("fw2", self.s2)
        lab.box("gw1", self.s1, one_port=True)
        self.authority = Authority(lab.folder)
        own, tokens = self.authority.issue("steer"), lab.folder / "tokens"
        tokens.write_text(f"full {FULL}\nread {READ}\nagent {AGENT} fw2\n")
        self.steer = Daemon(
            lab.control, lab.folder,
            ("--tokens", tokens, *own.options("--api"), *own.options("--openflow"),
             "--openflow-ca", self.authority.certificate, "--allow-dpid", "1,0x2"),
            lab.switches, lab.links, lab.hosts,
            token=FULL, authority=self.authority, java_options=HEAP)
        self.apply()
        self.await_log("it does not use TLS")
        for switch in lab.switches:
            self.join(switch, self.authority.issue("switch"))
        self.steer.wait_for_network()

    def apply(self, **keys):
        wire = {"check": "wire", "intervalMs": 200, "misses": 5}
        self.steer.apply({
            "types": [{"name": "fw", "health": wire},
                      {"name": "gw", "attach": "routed", "health": {"check": "link"}},
                      {"name": "ids", "health": {"check": "snmp", "community": COMMUNITY}}],
            "middleboxes": [*self.lab.middleboxes("fw1", "fw2"),
                            {**self.lab.boxes["gw1"].entry(), "mac": GATEWAY}],
            "policies": [policy(self.h1, self.h2, ["fw"])], **keys})

    def join(self, switch, identity):
        agent(self.lab.control, "join", switch.name,
              "--controller", f"ssl:{switch.controller}:6653",
              "--certificate", identity.certificate, "--private-key", identity.key,
              "--ca-cert", self.authority.certificate,
              env=switch.ovs.environment).check_returncode()

    def await_log(self, words):
        wait_until(lambda: words in self.steer.log(), f"the log to say {words!r}", 60)

    def dial(self, port, context):
        plain = self.lab.control.open_socket(kind=socket.SOCK_STREAM)
        plain.settimeout(60)
        plain.connect(("127.0.0.1", port))
        return context.wrap_socket(plain, server_hostname="127.0.0.1")

    def carries_traffic(self):
        self.lab.stream(self.h1, self.h2).exchange().check(["fw"])


@pytest.fixture(scope="module")
def shared_site():
    with Lab() as lab:
        yield Site(lab)


@pytest.fixture
def site(shared_site):
    yield shared_site
    shared_site.lab.traffic.reset()
    assert shared_site.steer.process.running
    seen = shared_site.steer.log() + shared_site.steer.process.command_line()
    assert not [word for word in (FULL, READ, AGENT, COMMUNITY, "PRIVATE", "ERROR") if word in seen]


def test_switches_are_steered_over_mutual_tls_with_no_warning(site):
    site.carries_traffic()
    assert "pose as a switch" not in site.steer.log()


def pose_as_switch(site, signer, dpid):
    """Returns once the daemon has hung up."""
    context = site.authority.client()
    if signer:
        identity = signer.issue("peer")
        context.load_cert_chain(identity.certificate, identity.key)
    try:
        with site.dial(6653, context) as peer, peer.makefile("rb") as said:
            peer.sendall(struct.pack("!BBHI", 4, 0, 8, 0))
            while header := said.read(8):
                _, kind, length, xid = struct.unpack("!BBHI", header)
                said.read(length - 8)
                assert kind in (0, 5), "it was asked for more than its identity"
                if kind == 5:
                    peer.sendall(struct.pack("!BBHIQ16x", 4, 6, 32, xid, dpid))
    except OSError as failure:
        assert not isinstance(failure, TimeoutError)


def test_a_peer_needs_a_signed_certificate_and_an_allowed_datapath_id_of_its_own(site):
    hangups = site.steer.log().count("disconnected")
    pose_as_switch(site, None, 1)
    pose_as_switch(site, Authority(site.lab.folder, "stranger"), 1)
    site.await_log("TLS failed")
    pose_as_switch(site, site.authority, 3)
    site.await_log("datapath id 0000000000000003 is not in --allow-dpid")
    assert [view["connected"] for view in site.steer.get("switches")] == [True, True]
    assert site.steer.log().count("disconnected") == hangups
    site.carries_traffic()


def test_more_connections_than_the_heap_allows_cost_no_switch_its_own(site):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    hangups = site.steer.log().count("disconnected")
    with ExitStack() as open_ones:
        def refused():
            for _ in range(50):
                peer = site.lab.control.open_socket(kind=socket.SOCK_STREAM)
                open_ones.enter_context(peer).connect(("127.0.0.1", 6653))
            return "OpenFlow connections" in site.steer.log()

        wait_until(refused, "the daemon to turn connections away", 60, 0.05)
        site.carries_traffic()
    assert site.steer.log().count("disconnected") == hangups


def test_the_command_line_checks_the_certificate_and_a_read_token_only_reads(site):
    def run(*words, **env):
        return site.lab.control.run(ROOT / "scripts" / "steer", *words, "--api", site.steer.url,
                                    check=False, env={"STEER_TOKEN": READ, **env})

    untrusted = run("status")
    assert untrusted.returncode == 3 and "STEER_CA" in untrusted.stderr
    assert "fw1" in run("status", STEER_CA=str(site.authority.certificate)).stdout
    change = run("middlebox", "drain", "fw1", "--ca", site.authority.certificate)
    assert change.returncode == 1 and "limited to reading" in change.stderr


def test_an_agents_token_serves_its_own_box_and_no_other(site):
    def start(box):
        return start_agent(site.lab.control, site.lab.folder, box, "--api", site.steer.url,
                           env={"STEER_TOKEN": AGENT, "STEER_CA": str(site.authority.certificate)})

    other, own = start(site.fw1), start(site.fw2)
    assert other.wait() == 1 and "limited to an agent's routes, for fw2" in other.output()
    wait_for_health(site.steer, site.fw2, "up", "wire+agent")
    assert AGENT not in own.command_line()
    own.signal(signal.SIGTERM)
    assert own.wait() == 0 and AGENT not in own.output() + other.output()
    assert site.steer.get("middleboxes/fw2")["state"] == "draining"
    site.steer.call("POST", "middleboxes/fw2/resume")
    site.apply()


def test_oversized_nested_and_slow_requests_are_refused_within_a_small_heap(site):
    def put(body, media="application/json"):
        return site.steer.request("PUT", "policy", body, {"Content-Type": media})

    version, most = site.steer.get("status")["version"], 700 << 10
    with ExitStack() as open_ones:
        slow = [open_ones.enter_context(site.dial(8080, site.authority.client()))
                for _ in range(20)]
        for peer in slow:
            peer.sendall(b"GET /api/v1/status HTTP/1.1\r\nAccept: ")
        assert "heap" in put(b" " * (20 << 20)).expect(413).json["detail"]
        for media, opening in (("json", b"["), ("json", b'{"a":'), ("yaml", b"["),
                               ("yaml", b"- "), ("xml", b"<steer>")):
            nested = put(opening * (most // len(opening)), f"application/{media}")
            assert "64" in nested.expect(400, 413).text
        for media, item in ("json", b"{},"), ("json", b"1,"), ("yaml", b"[],"):
            wide = b'{"policies": [' + item * (most // len(item)) + b"1]}"
            put(wide, f"application/{media}").expect(409, 413)
        assert all(peer.recv(12) == b"HTTP/1.1 408" for peer in slow)
    assert site.steer.get("status")["version"] == version
    site.carries_traffic()


def false_answer(sender):
    """As if in answer to the daemon, to crowd out the answers of a real host."""
    return frames.ethernet(sender, f"{OWN_FRAMES}:00:00:01", frames.ARP, bytes(46))


@contextmanager
def flooding(host, make):
    """Sends about 6,000 frames a second, which is several times what the meters let by."""
    done = threading.Event()

    def flood():
        count = itertools.count()
        while not done.wait(0.01):
            host.send(*(make(next(count)) for _ in range(80)))

    thread = threading.Thread(target=flood)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_a_flood_of_invented_macs_starves_no_health_check_and_takes_nobodys_place(site):
    noise = random.Random(1)

    def forged(number):
        if number % 80 == 0:
            return frames.arp_request(site.h2.mac, site.h2.ip, site.h2.ip)
        invented = "06:" + noise.randbytes(5).hex(":")
        if number % 2:
            return frames.arp_request(invented, "10.9.9.9", "10.0.0.99")
        return false_answer(invented)

    wait_for_health(site.steer, site.fw1, "up", cause="checks pass")
    deaths = site.steer.log().count("fw2 is down")
    with flooding(site.rogue, forged):
        site.await_log("the limit for a port is 1024")
        site.await_log(f"still answers at {site.h2.port}")
        site.fw1.hang()
        wait_for_health(site.steer, site.fw1, "down")
        site.fw1.reset()
        wait_for_health(site.steer, site.fw1, "up")
    assert f"{site.h2.mac} moved" not in site.steer.log()
    assert site.steer.log().count("fw2 is down") == deaths
    ports = site.steer.host_ports()
    assert ports[site.h2.mac] == str(site.h2.port)
    assert list(ports.values()).count(str(site.rogue.port)) == 1024
    site.steer.wait_for_quiet()
    site.carries_traffic()
    site.rogue.port.down()
    wait_until(lambda: str(site.rogue.port) not in site.steer.host_ports().values(),
               "the invented hosts to go", 60)
    site.rogue.port.up()
    site.steer.wait_for_network()


def test_silence_moves_no_address_while_false_answers_flood_the_switch(site):
    def claim():
        """Nobody answers for these, so one does move if the flood falters."""
        mac = "0a:00:00:00:00:%02x" % next(numbers)
        frame = frames.arp_request(mac, "10.9.9.9", "10.0.0.99")
        wait_until(lambda: site.h2.send(frame) or mac in site.steer.host_ports(), "a new host", 60)
        site.rogue.send(frame)
        return poll(lambda: "drowned its answer" in site.steer.log(), 2, 0.1)

    numbers = itertools.count()
    with flooding(site.rogue, lambda _: false_answer(site.rogue.mac)):
        wait_until(claim, "a claim to be turned down", 90)
    assert f"stays at {site.h2.port}, since a flood" in site.steer.log()


def test_a_host_cannot_speak_as_a_routed_box(site):
    with site.h1.capture() as arrived:
        site.rogue.send(*(frames.arp_request(sender, "10.9.9.9", "10.0.0.99")
                          for sender in (GATEWAY, site.rogue.mac)))
        wait_until(lambda: any(frame.src_mac == site.rogue.mac for frame in list(arrived)),
                   "the frame with the host's own address", 60)
    assert not [frame for frame in arrived if frame.src_mac == GATEWAY]
    assert GATEWAY not in site.steer.host_ports()


def test_forged_replayed_and_relayed_probes_make_no_link(site):
    def probes(arrived):
        return [frame.data for frame in list(arrived) if frame.src_mac.startswith(OWN_FRAMES)]

    def noticed():
        return [line for line in site.steer.log().splitlines()
                if " link-" in line and str(site.rogue.port) in line]

    links = site.steer.links()
    with site.accomplice.capture() as there, site.rogue.capture() as here:
        old = wait_until(lambda: probes(there), "a probe", 60)
        expired = time.monotonic() + 2.1
        while time.monotonic() < expired or len(probes(there)) < 2 * len(old):
            site.rogue.send(*(probe[:-12] + bytes([probe[-12] ^ 1]) + probe[-11:]
                              for probe in probes(there) if probe[12:14] == b"\x88\xcc"))
            site.carries_traffic()
        site.rogue.send(*old)
        site.carries_traffic()
        site.steer.wait_for_quiet()
        assert site.steer.links() == links and not noticed()

        def relay():
            site.rogue.send(*probes(there)[-3:])
            site.accomplice.send(*probes(here)[-3:])
            return noticed()

        # A relay is as quick as a cable, so only a list of the real links keeps it out.
        cable = site.lab.links[0]
        site.apply(links=[{"a": str(cable.a), "b": str(cable.b)}], onlyDeclaredLinks=True)
        assert "link-refused" in wait_until(relay, "the relay to be noticed", 60)[0]
        assert site.steer.links() == links
    site.carries_traffic()
