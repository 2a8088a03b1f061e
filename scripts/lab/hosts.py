"""End hosts."""

import socket
from contextlib import closing, contextmanager
from typing import Iterator

from . import frames
from .frames import Frame
from .namespaces import Namespace
from .packet_socket import PacketSocket
from .reactor import Reactor
from .switches import Switch

DEVICE = "eth0"


class Host:
    """Host number N is hN, at 10.0.0.N/24 and fd00::N/64.

    A silent host has neither IPv6 nor ARP, so it sends nothing unless a test makes it.
    """

    def __init__(self, reactor: Reactor, namespace: Namespace, number: int, switch: Switch,
                 silent: bool) -> None:
        self.namespace = namespace
        self.name = f"h{number}"
        self.mac = f"02:00:00:00:00:{number:02x}"
        self.ip = f"10.0.0.{number}"
        self.ip6 = f"fd00::{number}"
        self.silent = silent
        self._reactor = reactor
        namespace.sysctl("ipv6/conf/default/accept_dad", 0)
        namespace.sysctl("ipv6/conf/default/router_solicitations", 0)
        # Or the errors of one test could use up the allowance for the next one's.
        namespace.sysctl("ipv4/icmp_ratelimit", 0)
        namespace.sysctl("ipv6/icmp/ratelimit", 0)
        self.port = switch.plug(self.name, namespace, DEVICE)
        self._configure()

    def __repr__(self) -> str:
        return self.name

    def _configure(self) -> None:
        self.namespace.ip(
            f"link set {DEVICE} address {self.mac} arp {'off' if self.silent else 'on'} up",
            f"address add {self.ip}/24 broadcast + dev {DEVICE}",
            f"route add 224.0.0.0/4 dev {DEVICE}",
            *([] if self.silent else [f"address add {self.ip6}/64 dev {DEVICE} nodad"]))

    def address(self, v6: bool = False) -> str:
        return self.ip6 if v6 else self.ip

    def move(self, switch: Switch, keep_old_port: bool = False) -> None:
        """Goes to a new port. If the old one is kept it stays up, as behind a hub."""
        if keep_old_port:
            old = f"old{self.port.switch.name}p{self.port.number}"
            self.namespace.sysctl(f"ipv6/conf/{DEVICE}/disable_ipv6", 1)
            self.namespace.ip(f"address flush dev {DEVICE}", f"link set {DEVICE} down",
                              f"link set {DEVICE} name {old} arp off", f"link set {old} up")
        else:
            self.port.remove()
        self.port = switch.plug(self.name, self.namespace, DEVICE)
        self._configure()

    def know(self, other: "Host") -> None:
        """Fixes the other's addresses in the neighbour table, so that none is asked for."""
        addresses = [other.ip] if self.silent else [other.ip, other.ip6]
        self.namespace.ip(*(f"neighbour replace {address} lladdr {other.mac} dev {DEVICE}"
                            for address in addresses))

    def forget_neighbours(self) -> None:
        self.namespace.ip(f"neighbour flush dev {DEVICE} nud all")

    def announce(self) -> None:
        self.send(frames.arp_request(self.mac, self.ip, self.ip))

    def send(self, *raw: bytes) -> None:
        with self.namespace.open_socket(socket.AF_PACKET, socket.SOCK_RAW) as wire:
            with self.namespace.entered():
                wire.bind((DEVICE, 0))
            for frame in raw:
                wire.send(frame)

    def udp_frame(self, to: "Host", src_port: int, dst_port: int, payload: bytes) -> bytes:
        datagram = frames.udp(self.ip, src_port, to.ip, dst_port, payload)
        return frames.ethernet(self.mac, to.mac, frames.IPV4,
                               frames.ipv4(self.ip, to.ip, frames.UDP, datagram))

    @contextmanager
    def capture(self) -> Iterator[list[Frame]]:
        """A list that grows with every frame that arrives."""
        arrived: list[Frame] = []
        with closing(PacketSocket(self._reactor, self.namespace, DEVICE, arrived.append)):
            yield arrived

    def ping(self, other: "Host", v6: bool = False, size: int = 56, timeout: int = 20) -> bool:
        return self.namespace.run("ping", "-c", 1, "-i", 0.2, "-w", timeout, "-s", size,
                                  other.address(v6), check=False).returncode == 0
