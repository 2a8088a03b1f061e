"""Routed boxes: Linux routers and nftables NAT."""

from typing import Callable, Sequence

from .. import stamps
from ..boxes import Box
from ..console import confirm, heading
from ..frames import UDP, Frame
from ..namespaces import Namespace
from ..report import Report
from ..waiting import poll, wait_until
from .site import Site

SERVER, SERVER6 = "10.0.1.2", "fd00:1::2"
_SERVICES = range(5000, 5024)
_TTL = 22


def route(namespace: Namespace, number: int, outside: str, ipv6: bool = False) -> None:
    """Makes a router between 10.0.0.0/24 on ``in`` and 10.0.1.0/24 on the other device."""
    namespace.sysctl("ipv4/ip_forward", 1)
    for device in ("all", "in"):
        namespace.sysctl(f"ipv4/conf/{device}/send_redirects", 0)
    namespace.ip(f"address add 10.0.0.{number}/24 dev in",
                 f"address add 10.0.1.{number}/24 dev {outside}")
    if ipv6:
        namespace.sysctl("ipv6/conf/all/forwarding", 1)
        namespace.ip(f"address add fd00::{number}/64 dev in",
                     f"address add fd00:1::{number}/64 dev {outside}")


def separate_hosts(site: Site) -> None:
    """Puts the server on a second subnet, with the first router as both hosts' gateway."""
    site.give(site.server, "address", f"{SERVER}/24")
    site.give(site.server, "address", f"{SERVER6}/64")
    site.give(site.server, "route", f"{site.client.ip} via 10.0.1.101 src {SERVER}")
    site.give(site.server, "route", f"{site.client.ip6} via fd00:1::101 src {SERVER6}")
    site.give(site.client, "route", "10.0.1.0/24 via 10.0.0.101")
    site.give(site.client, "route", "fd00:1::/64 via fd00::101")


class _Shares:
    """Which test datagrams each instance of a type has sent on."""

    def __init__(self, site: Site, boxes: Sequence[Box]) -> None:
        self._sent = {box.name: [site.leaving(box, side) for side in box.ports] for box in boxes}

    def _datagrams(self, name: str, replies: bool) -> set[tuple[int, int]]:
        found = (stamps.read(frame.data[frame.transport + 8:])
                 for frames in self._sent[name] for frame in list(frames)
                 if frame.proto == UDP and frame.transport
                 and (frame.src_port in _SERVICES) == replies)
        return {each[:2] for each in found if each}

    def warm_up(self, exchange: Callable[[float], list[Report]]) -> None:
        """Waits until steer has found every instance's MAC address, and they their neighbours'."""
        def works() -> bool:
            self._forget()
            reports[:] = exchange(0.1)
            return (poll(lambda: not any(each.lost for each in reports), 1) is not None
                    and all(self._datagrams(name, True) for name in self._sent))

        reports: list[Report] = []
        if not poll(works, 15):
            raise AssertionError(f"traffic never crossed all of {list(self._sent)}: {reports[:4]}")
        self._forget()

    def _forget(self) -> None:
        for sides in self._sent.values():
            for frames in sides:
                frames.clear()

    def check(self, reports: Sequence[Report]) -> None:
        there = {name: self._datagrams(name, False) for name in self._sent}
        back = {name: self._datagrams(name, True) for name in self._sent}
        counts = {name: len(each) for name, each in there.items()}
        total = sum(len(report.sent) for report in reports)
        confirm(f"all {total} were answered", not any(each.lost for each in reports), reports)
        confirm(f"the instances shared them: {counts}",
                all(counts.values()) and sum(counts.values()) == total)
        confirm("each reply went back through the instance that its request took", there == back)


def _routers(site: Site, example: str, ports: int) -> None:
    site.apply(example)
    boxes = [site.machine(f"router{number}", [switch] * ports, ipv6=True)
             for number, switch in ((1, site.s1), (2, site.s2))]
    for number, box in enumerate(boxes, 101):
        route(box.namespace, number, list(box.ports)[-1], ipv6=True)
    separate_hosts(site)
    site.settle()
    shares = _Shares(site, boxes)

    for address in (SERVER, SERVER6):
        def exchange(patience: float) -> list[Report]:
            return [site.lab.stream(site.client, site.server, connections=24, to=address,
                                    v6=address == SERVER6).exchange(2, patience)]

        heading(f"Sending datagrams to {address} over 24 connections")
        shares.warm_up(exchange)
        shares.check(exchange(5))

    heading("Pinging the gateway itself")
    ping = site.client.namespace.run("ping", "-c1", "-w5", "10.0.0.101", check=False)
    confirm("it answers as a host does", ping.returncode == 0, ping.stdout)


def one_port(site: Site) -> None:
    """Two Linux routers with one port each, over IPv4 and IPv6."""
    _routers(site, "router-one-port", 1)


def two_ports(site: Site) -> None:
    """Two Linux routers with two ports each, over IPv4 and IPv6."""
    _routers(site, "router-two-ports", 2)


def shared_port(site: Site) -> None:
    """Two routed boxes behind one switch port, told apart by MAC address."""
    site.apply("shared-port")
    edge, core = "02:00:00:00:01:01", "02:00:00:00:01:02"
    for number, machine in enumerate(site.hub(site.s2, [edge, core]), 101):
        route(machine, number, "in")
    separate_hosts(site)
    site.settle()

    def hops(frames: list[Frame], port: int) -> set[tuple[int, str]]:
        """How many routers the frames have crossed, and which was the last."""
        return {(64 - each.data[_TTL], each.src_mac) for each in list(frames)
                if each.proto == UDP and port in (each.src_port, each.dst_port)}

    for port, chain in ((5000, [edge, core]), (5001, [core])):
        heading(f"Sending datagrams to port {port}")
        stream = site.lab.stream(site.client, site.server, port, to=SERVER)
        with site.server.capture() as requests, site.client.capture() as replies:
            wait_until(lambda: stream.exchange(patience=1).lost == 0, "every datagram's answer")
        confirm(f"requests crossed {len(chain)} of the routers, the last being {chain[-1]}",
                hops(requests, port) == {(len(chain), chain[-1])}, hops(requests, port))
        confirm(f"so did replies, the last being {chain[0]}",
                hops(replies, port) == {(len(chain), chain[0])}, hops(replies, port))


def _nat(site: Site, example: str) -> None:
    site.apply(example)
    inner = [site.stamper("inner1", site.s1), site.stamper("inner2", site.s2)]
    outer = [site.stamper("outer1", site.s2), site.stamper("outer2", site.s3)]
    nats = [site.machine("nat1", [site.s1] * 2), site.machine("nat2", [site.s2] * 2)]
    for number, box in enumerate(nats, 101):
        route(box.namespace, number, "out")
        box.namespace.run("nft", "-f", "-", stdin="""
            table ip nat {
                chain postrouting {
                    type nat hook postrouting priority 100;
                    oifname "out" meta l4proto udp masquerade to :40000-49999
                }
            }""")
    separate_hosts(site)
    site.settle()

    def exchange(patience: float) -> list[Report]:
        streams = [site.lab.stream(site.client, site.server, port, connections=2, to=SERVER)
                   for port in _SERVICES]
        reports = [stream.exchange(2, patience=0) for stream in streams]
        poll(lambda: not any(each.lost for each in reports), patience)
        return reports

    heading(f"Sending datagrams to {len(_SERVICES)} ports of {SERVER}")
    shares = _Shares(site, nats)
    shares.warm_up(exchange)
    reports = exchange(5)
    shares.check(reports)
    used = {name for report in reports
            for path in report.check(["inner", "outer"]).paths().values() for name in path}
    confirm("every connection kept to one inner and one outer firewall, in both directions",
            used == {box.name for box in inner + outer}, used)
    before, after = ({frame.src for box in boxes for frame in box.ip_frames("in")}
                     for boxes in (inner, outer))
    confirm("the inner ones saw the client's address, and the outer ones the NATs'",
            before == {site.client.ip} and after == {"10.0.1.101", "10.0.1.102"}, (before, after))


def nat(site: Site) -> None:
    """Two nftables NATs, with firewalls before and after them."""
    _nat(site, "nat")


def nat_untracked(site: Site) -> None:
    """The same NATs with no connection tracking in the switches."""
    _nat(site, "nat-untracked")
