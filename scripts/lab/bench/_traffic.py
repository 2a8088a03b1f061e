"""Timing TCP between two hosts."""

import socket
import statistics
import time

from .. import Host
from ..transfers import connection, listening, reset_on_close

EXCHANGES = 500
CONNECTIONS = 300
PORT = 5201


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
    with listening(server, PORT) as listener, client.namespace.entered():
        began = time.perf_counter()
        for _ in range(CONNECTIONS):
            with socket.create_connection((server.ip, PORT), timeout=20) as near:
                reset_on_close(near)
                far = listener.accept()[0]
            far.close()
        return CONNECTIONS / (time.perf_counter() - began)
