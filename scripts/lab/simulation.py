"""Simulated switches. They speak OpenFlow 1.4 and pass probes along links, but hold no flows."""

import resource
import selectors
import socket
import struct
import threading
import time
from contextlib import suppress

from . import frames
from .namespaces import Namespace
from .switches import OPENFLOW_PORT

_HELLO, _ECHO, _FEATURES, _PACKET_IN, _PORT_STATUS, _PACKET_OUT = 0, 2, 5, 10, 12, 13
_REMOVED, _FLOW_MOD = 11, 14
_MULTIPART, _BARRIER, _ROLE, _METER, _BUNDLE, _BUNDLE_ADD = 18, 20, 24, 29, 33, 34
_METERS, _PORTS = 10, 13
_COMMIT = 4
_LOCAL = 0xfffffffe
_HOST_COOKIE = 0x7f00000000000001
_HEADER = struct.Struct("!BBHI")
_ARRIVAL = struct.Struct("!BBHIiHBBQHHII6x")


def _message(kind: int, xid: int, body: bytes = b"") -> bytes:
    return _HEADER.pack(5, kind, _HEADER.size + len(body), xid) + body


def _port(number: int, name: str, up: bool) -> bytes:
    return struct.pack("!IH10x16sII", number, 40, name.encode(), 0, 0 if up else 1)


class Peer:
    """One switch."""

    def __init__(self, dpid: int) -> None:
        self.dpid = dpid
        self.name = f"s{dpid}"
        self.ports = 0
        self.cables: dict[int, tuple[Peer, int]] = {}
        #: How many flow-mods it has committed, and when it last did.
        self.flow_mods = 0
        self.committed_at = 0.0
        #: While this is set it reads nothing.
        self.stalled = False
        self.output: list[bytes] = []
        self._input = b""
        self._staged = 0
        self._meters: dict[bytes, bytes] = {}

    def add_port(self) -> int:
        self.ports += 1
        return self.ports

    def link(self, other: "Peer") -> None:
        near, far = self.add_port(), other.add_port()
        self.cables[near], other.cables[far] = (other, far), (self, near)

    def cut(self, port: int) -> None:
        for end, number in (self, port), self.cables[port]:
            del end.cables[number]
            end.output.append(_message(_PORT_STATUS, 0, b"\2" + bytes(7)
                                       + _port(number, f"p{number}", False)))

    def hear(self, port: int, frame: bytes, cookie: int = 0) -> None:
        """Tells the daemon of a frame that has arrived."""
        self.output.append(_ARRIVAL.pack(5, _PACKET_IN, _ARRIVAL.size + len(frame), 0, -1,
                                         len(frame), 1, 0, cookie, 1, 12, 0x80000004, port) + frame)

    def announce(self, port: int, host: int) -> None:
        """A host speaks."""
        address = socket.inet_ntoa((10 << 24 | host).to_bytes(4, "big"))
        mac = (2 << 40 | host).to_bytes(6, "big").hex(":")
        self.hear(port, frames.arp_request(mac, address, address), _HOST_COOKIE)

    def read(self, more: bytes) -> None:
        data = self._input + more
        at, end, staged = 0, len(data), 0
        while at + 8 <= end and (after := at + data[at + 2] * 256 + data[at + 3]) <= end:
            kind = data[at + 1]
            if kind == _BUNDLE_ADD:
                staged += 1
            elif kind == _PACKET_OUT:
                if cable := self.cables.get(data[at + 30] * 256 + data[at + 31]):
                    cable[0].hear(cable[1], data[at + 40:after])
            else:
                self._staged, staged = self._staged + staged, 0
                self._answer(kind, _HEADER.unpack_from(data, at)[3], data[at + 8:after])
            at = after
        self._staged += staged
        self._input = data[at:]

    def _answer(self, kind: int, xid: int, body: bytes) -> None:
        if kind == _HELLO:
            self.output.append(_message(_HELLO, 0))
        elif kind in (_ECHO, _BARRIER, _ROLE):
            self.output.append(_message(kind + 1, xid, body))
        elif kind == _FEATURES:
            self.output.append(_message(kind + 1, xid, struct.pack("!Q16x", self.dpid)))
        elif kind == _FLOW_MOD and any(body[18:20]):
            # With no cache to revalidate, a flow that has an idle timeout expires at once.
            self.output.append(_message(_REMOVED, 0, body[:8] + body[22:24] + bytes(38)))
        elif kind == _METER:
            self._meters[body[4:8]] = struct.pack("!H", len(body)) + body[2:]
        elif kind == _MULTIPART:
            self.output.append(_message(kind + 1, xid, body[:2] + bytes(6) + self._list(body[1])))
        elif kind == _BUNDLE:
            if body[5] == _COMMIT:
                self.flow_mods, self._staged = self.flow_mods + self._staged, 0
                self.committed_at = time.monotonic()
            self.output.append(_message(kind, xid, body[:5] + bytes([body[5] + 1, 0, 0])))

    def _list(self, what: int) -> bytes:
        if what == _PORTS:
            return _port(_LOCAL, self.name, False) + b"".join(
                _port(number, f"p{number}", True) for number in range(1, self.ports + 1))
        return b"".join(self._meters.values()) if what == _METERS else b""


class Simulation:
    """Connects peers to the daemon over a namespace's loopback, and serves them on one thread."""

    def __init__(self, namespace: Namespace, peers: list[Peer]) -> None:
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
        #: The peers that the daemon has hung up on.
        self.dropped: list[Peer] = []
        self._sockets: dict[Peer, socket.socket] = {}
        self._selector = selectors.DefaultSelector()
        self._closing = False
        for peer in peers:
            end = self._sockets[peer] = namespace.open_socket(kind=socket.SOCK_STREAM)
            end.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            end.connect(("127.0.0.1", OPENFLOW_PORT))
            self._selector.register(end, selectors.EVENT_READ, peer)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        while not self._closing:
            ready = [key.data for key, _ in self._selector.select(0.005) if not key.data.stalled]
            for peer in ready:
                self._receive(peer)
            for peer, end in self._sockets.items():
                if count := len(peer.output):
                    with suppress(OSError):
                        end.sendall(b"".join(peer.output[:count]))
                    del peer.output[:count]
            if not ready:
                time.sleep(0.001)

    def _receive(self, peer: Peer) -> None:
        data = b""
        with suppress(OSError):
            data = self._sockets[peer].recv(1 << 17)
        if data:
            peer.read(data)
        else:
            self._selector.unregister(self._sockets[peer])
            self.dropped.append(peer)

    def close(self) -> None:
        self._closing = True
        self._thread.join()
        self._selector.close()
        for end in self._sockets.values():
            end.close()
