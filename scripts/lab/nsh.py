"""The Network Service Header (RFC 8300), and the learning switches that it is made to cross."""

import itertools
import struct
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Callable, Iterator, Optional, Sequence

from . import lane, stamps
from .boxes import Box
from .frames import Frame
from .network import Lab
from .packet_socket import PacketSocket
from .switches import Link, Port, Switch

NSH = 0x894F
#: The least that a link needs under ``--encap nsh``.
MTU = 1538 if lane.KERNEL else 1526
_HEADERS = struct.Struct("!6s6sHII")


@dataclass(frozen=True)
class NshPacket:
    """Ethernet, a service header, and a frame."""

    dst: bytes
    src: bytes
    base: int
    path: int
    index: int
    inner: Frame
    context: bytes = b""

    def encode(self) -> bytes:
        return _HEADERS.pack(self.dst, self.src, NSH, self.base,
                             self.path << 8 | self.index) + self.context + self.inner.data


def decode(frame: Frame) -> Optional[NshPacket]:
    if frame.ethertype != NSH or frame.vlans:
        return None
    dst, src, _, base, service = _HEADERS.unpack_from(frame.data)
    end = 14 + 4 * (base >> 16 & 0x3F)
    return NshPacket(dst, src, base, service >> 8, service & 0xFF, Frame(frame.data[end:]),
                     frame.data[_HEADERS.size:end])


def set_mtu(mtu: int, *ports: Port) -> None:
    for port in ports:
        port.switch.ovs.namespace.ip(f"link set dev {port.name} mtu {mtu}")


def dissect(captured: Sequence[Frame], *fields: str) -> list[list[str]]:
    """What tshark reads in each frame."""
    pcap = struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 1) + b"".join(
        struct.pack("<8xII", len(frame.data), len(frame.data)) + frame.data for frame in captured)
    done = subprocess.run(["tshark", "-n", "-r", "-", "-T", "fields",
                           *(f"-e{field}" for field in fields)],
                          input=pcap, capture_output=True, check=True, timeout=120)
    return [line.split("\t") for line in done.stdout.decode().splitlines()]


class LearningSwitch:
    """A Linux bridge, with a cable to each of some switches."""

    def __init__(self, lab: Lab, switches: Sequence[Switch], mtu: int = MTU) -> None:
        self.namespace = lab.namespace()
        self.namespace.ip("link add name bridge type bridge mcast_snooping 0",
                          "link set dev bridge up")
        self.ports: list[Port] = []
        for switch in switches:
            self.ports.append(switch.plug(f"seg{len(switch.ports)}", self.namespace, switch.name))
            self.namespace.ip(f"link set dev {switch.name} mtu {mtu} master bridge up")
        set_mtu(mtu, *self.ports)
        lab.links.extend(Link(a, b) for a, b in itertools.combinations(self.ports, 2))

    def set_mtu(self, switch: Switch, mtu: int) -> None:
        """Changes the bridge's own port toward a switch, which that switch cannot see."""
        self.namespace.ip(f"link set dev {switch.name} mtu {mtu}")

    @contextmanager
    def dropping(self, match: str) -> Iterator[None]:
        """Drops the frames that an nftables expression matches."""
        self.namespace.run("nft", "-f", "-", stdin=f"""table bridge lab {{
            chain forward {{ type filter hook forward priority filter; {match} drop; }}
        }}""")
        try:
            yield
        finally:
            self.namespace.run("nft", "delete", "table", "bridge", "lab")


class ServiceFunction(Box):
    """Takes only frames behind a service header. It stamps them and counts the index down."""

    def __init__(self, lab: Lab, name: str, switches: Sequence[Switch]) -> None:
        super().__init__(lab.namespace(), name, switches)
        self.seen: list[NshPacket] = []
        #: What it does to the headers.
        self.edit: Callable[[NshPacket], bytes] = (
            lambda packet: replace(packet, index=packet.index - 1).encode())
        self.namespace.ip(*(f"link set dev {side} mtu {MTU}" for side in self.ports))
        set_mtu(MTU, *self.ports.values())
        self._sockets = {side: PacketSocket(lab.reactor, self.namespace, side, self._receiver(side))
                         for side in self.ports}
        lab.boxes[name] = self

    def _receiver(self, side: str) -> Callable[[Frame], None]:
        def receive(frame: Frame) -> None:
            packet = decode(frame)
            if packet:
                self.seen.append(packet)
                stamp = f"{self.name}:{side if len(self.ports) > 1 else 'only'}"
                inner = Frame(stamps.stamped(packet.inner, stamp))
                outgoing = self._sockets.get("out" if side == "in" else "in", self._sockets["in"])
                outgoing.send(self.edit(replace(packet, inner=inner)))

        return receive
