"""Timing TCP between two hosts."""

import socket
import statistics
import struct
import time

from .. import Host
from ..transfers import connection

EXCHANGES = 500
CONNECTIONS = 300
PORT = 5201
_RESET_ON_CLOSE = struct.pack("ii", 1, 0)


def round_trip(client: Host, server: Host) -> float:
    """The median, in microseconds."""
    times = []
    with connection(client, server, PORT) as (near, far):
        for _ in range(EXCHANGES):
            began = time.perf_counter()
            near.send(b"?")
            far.send(far.recv(1))
            near.recv(1)
            times.append(time.perf_counter() - began)
    return 1e6 * statistics.median(times)


def connection_rate(client: Host, server: Host) -> float:
    """Handshakes a second, one after another."""
    with server.namespace.open_socket(kind=socket.SOCK_STREAM) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.settimeout(20)
        listener.bind((server.ip, PORT))
        listener.listen()
        with client.namespace.entered():
            began = time.perf_counter()
            for _ in range(CONNECTIONS):
                with socket.create_connection((server.ip, PORT), timeout=20) as near:
                    near.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE)
                    far = listener.accept()[0]
                far.close()
            return CONNECTIONS / (time.perf_counter() - began)
