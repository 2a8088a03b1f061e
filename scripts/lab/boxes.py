"""Middleboxes."""

import re
import time
from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, Optional, Sequence

from . import stamps
from .frames import Frame
from .namespaces import Namespace
from .packet_socket import PacketSocket
from .reactor import Reactor
from .switches import Switch


class Box:
    """A namespace with a device for each side, named ``in`` and ``out``."""

    def __init__(self, namespace: Namespace, name: str, switches: Sequence[Switch]) -> None:
        self.namespace = namespace
        self.name = name
        self.type = stamps.type_of(name)
        self.ports = {side: switch.plug(f"{name}{side[0]}", namespace, side)
                      for side, switch in zip(("in", "out"), switches)}
        namespace.ip(*(f"link set dev {side} up" for side in self.ports))

    def __repr__(self) -> str:
        return self.name

    def entry(self, **fields: Any) -> dict[str, Any]:
        """The box as a policy document lists it."""
        return {"name": self.name, "type": self.type,
                **{side: str(port) for side, port in self.ports.items()}, **fields}

    def received_bytes(self, side: str = "in") -> int:
        return self.namespace.received_bytes(side)


@dataclass(frozen=True)
class SeenFrame:
    """A frame as it entered a box."""

    side: str
    at: float
    frame: Frame


class StampingBox(Box):
    """Forwards every frame after ``hold`` seconds, and stamps those with a test payload."""

    def __init__(self, reactor: Reactor, namespace: Namespace, name: str,
                 switches: Sequence[Switch], hold: float) -> None:
        super().__init__(namespace, name, switches)
        self.hold = hold
        #: Frames for which this is false are seen but not forwarded.
        self.passes: Callable[[Frame], bool] = lambda frame: True
        #: Given the side that a frame entered by, what the box makes of it.
        self.alters: Callable[[str, Frame], Frame] = lambda side, frame: frame
        self.seen: list[SeenFrame] = []
        self._reactor = reactor
        self._hung: set[str] = set()
        self._stuck: list[tuple[str, bytes]] = []
        self._sockets: dict[str, PacketSocket] = {}
        for side in self.ports:
            self._sockets[side] = PacketSocket(reactor, namespace, side, partial(self._enter, side))

    def _enter(self, side: str, frame: Frame) -> None:
        self.seen.append(SeenFrame(side, time.monotonic(), frame))
        if self.passes(frame):
            data = stamps.stamped(self.alters(side, frame),
                                  f"{self.name}:{side if len(self.ports) > 1 else 'only'}")
            self._reactor.loop.call_later(self.hold, self._leave, side, data)

    def _leave(self, entered: str, data: bytes) -> None:
        if entered in self._hung:
            self._stuck.append((entered, data))
        else:
            self._sockets.get("out" if entered == "in" else "in", self._sockets["in"]).send(data)

    def ip_frames(self, side: Optional[str] = None) -> list[Frame]:
        return [sighting.frame for sighting in self.seen
                if sighting.frame.is_ip and side in (None, sighting.side)]

    def filter_non_ip(self) -> None:
        self.passes = lambda frame: frame.is_ip

    def hang(self, side: Optional[str] = None) -> None:
        """Keeps what enters by that side, or by either, while the links stay up."""
        self._reactor.call(lambda: self._hung.update([side] if side else self.ports))

    def wake(self, release: bool = False) -> None:
        """Forwards again. What was kept meanwhile is lost, unless it is released."""
        def resume() -> None:
            stuck, self._stuck = self._stuck, []
            self._hung.clear()
            for position, (side, data) in enumerate(stuck if release else []):
                # Paced, or the switch's receive queue would discard most of it.
                self._reactor.loop.call_later(position / 2000, self._leave, side, data)

        self._reactor.call(resume)

    def reset(self) -> None:
        """Makes the box healthy and forgets what it saw."""
        self.wake()
        self.passes = lambda frame: True
        self.alters = lambda side, frame: frame
        self.seen.clear()


class KernelBridge(Box):
    """A Linux bridge: no stamps, but fast enough for bulk TCP."""

    def __init__(self, namespace: Namespace, name: str, switches: Sequence[Switch]) -> None:
        super().__init__(namespace, name, switches)
        # With learning on, it would drop a conversation whose ends once entered by one side.
        namespace.ip("link add name bridge type bridge mcast_snooping 0",
                     *(f"link set dev {side} master bridge" for side in self.ports),
                     *(f"link set dev {side} type bridge_slave learning off"
                       for side in self.ports),
                     "link set dev bridge up")


class Firewall(KernelBridge):
    """A stateful nftables firewall on a Linux bridge.

    ``accept`` is an nftables match for the connections that may start, such as
    ``tcp dport 80``. Everything else that carries IP is dropped, packets in the middle of a
    connection whose start it did not see included. It needs the kernel's br_netfilter.
    """

    def __init__(self, namespace: Namespace, name: str, switches: Sequence[Switch],
                 accept: str) -> None:
        super().__init__(namespace, name, switches)
        namespace.ip("link set dev bridge type bridge nf_call_iptables 1 nf_call_ip6tables 1")
        namespace.run("nft", "-f", "-", stdin=f"""
            table inet firewall {{
                counter refused {{}}
                chain forward {{
                    type filter hook forward priority filter; policy drop;
                    ct state established,related accept
                    ct state new {accept} accept
                    counter name refused
                }}
            }}""")
        namespace.sysctl("netfilter/nf_conntrack_tcp_loose", 0)

    def refused(self) -> int:
        listing = self.namespace.run("nft", "list", "counter", "inet", "firewall", "refused")
        return int(re.findall(r"packets (\d+)", listing.stdout)[0])
