"""Raw access to a network device."""

import socket
import struct
from contextlib import suppress
from typing import Callable

from .frames import DOT1Q, Frame, tagged
from .namespaces import Namespace
from .reactor import Reactor

_ETH_P_ALL = 3
_SOL_PACKET, _PACKET_AUXDATA, _PACKET_IGNORE_OUTGOING = 263, 8, 23
_VLAN_VALID, _TPID_VALID = 1 << 4, 1 << 6
_AUXDATA = struct.Struct("IIIHHHH")


class PacketSocket:
    """Hands over every frame that arrives on a device, exactly as it was on the cable."""

    def __init__(self, reactor: Reactor, namespace: Namespace, device: str,
                 receive: Callable[[Frame], None]) -> None:
        self._reactor = reactor
        self._receive = receive
        self._socket = namespace.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(_SOL_PACKET, _PACKET_AUXDATA, 1)
        self._socket.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
        with namespace.entered():
            self._socket.bind((device, _ETH_P_ALL))
        reactor.watch(self._socket, self._read)

    def _read(self) -> None:
        data, extras, _, _ = self._socket.recvmsg(65536, socket.CMSG_SPACE(_AUXDATA.size))
        # The kernel takes the outer tag off and reports it on the side.
        status, _, _, _, _, tci, tpid = _AUXDATA.unpack(extras[0][2])
        if status & _VLAN_VALID:
            data = tagged(data, tci, tpid if status & _TPID_VALID else DOT1Q)
        self._receive(Frame(data))

    def send(self, data: bytes) -> None:
        """Sends a frame, or loses it if the cable is out."""
        with suppress(OSError):
            self._socket.send(data)

    def close(self) -> None:
        self._reactor.release(self._socket)
