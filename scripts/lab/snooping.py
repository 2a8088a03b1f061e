"""The control channel as a switch sees it."""

import socket
import struct
from pathlib import Path

from .reactor import Reactor

_HELLO, _EXPERIMENTER, _PACKET_IN, _FLOW_MOD, _GROUP_MOD, _BUNDLE_ADD = 0, 4, 10, 14, 15, 34
_ONF_BUNDLE_ADD = struct.pack("!II", 0x4F4E4600, 2301)
_SENTINEL = struct.pack("!Q", 0x7d << 56)


class Snoop:
    """Copies of the OpenFlow messages on a bridge's present controller connection."""

    def __init__(self, reactor: Reactor, address: Path) -> None:
        #: Each packet-in message, whole; the frame is its tail.
        self.packet_ins: list[bytes] = []
        #: How many flow and group changes arrived, bundled or not.
        self.flow_mods = 0
        #: How many of those were in no bundle, apart from the sentinels, which no frame reaches.
        self.unbundled = 0
        #: Whether the switch hung up, as it does when it has no controller.
        self.cut_short = False
        self._pending = b""
        self._reactor = reactor
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.connect(str(address))
        self._socket.sendall(struct.pack("!BBHI", 5, _HELLO, 8, 0))
        reactor.watch(self._socket, self._read)

    def _read(self) -> None:
        try:
            received = self._socket.recv(1 << 16)
        except ConnectionResetError:
            received = b""
        if not received:
            self.cut_short = True
            self._reactor.loop.remove_reader(self._socket)
        self._pending += received
        while len(self._pending) >= max(8, length := int.from_bytes(self._pending[2:4], "big")):
            self.unbundled += (self._pending[1] in (_FLOW_MOD, _GROUP_MOD)
                               and self._pending[8:16] != _SENTINEL)
            self._count(self._pending[:length])
            self._pending = self._pending[length:]

    def _count(self, message: bytes) -> None:
        kind = message[1]
        if kind == _PACKET_IN:
            self.packet_ins.append(message)
        elif kind in (_FLOW_MOD, _GROUP_MOD):
            self.flow_mods += 1
        elif kind == _BUNDLE_ADD:
            self._count(message[16:])
        elif kind == _EXPERIMENTER and message[8:16] == _ONF_BUNDLE_ADD:
            self._count(message[24:])

    def close(self) -> None:
        self._reactor.release(self._socket)
