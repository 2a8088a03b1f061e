"""What the lab and the agent in its guest say to each other, over a link that only they have."""

import pickle
import select
import socket
from contextlib import suppress
from typing import Any

OUTSIDE, INSIDE, PORT = "10.254.0.1", "10.254.0.2", 7000
READY = "the agent is ready"


def send(connection: socket.socket, message: object) -> None:
    data = pickle.dumps(message)
    connection.sendall(len(data).to_bytes(4, "big") + data)


def _read(connection: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        more = connection.recv(count - len(data))
        if not more:
            raise EOFError("the other end hung up")
        data += more
    return data


def receive(connection: socket.socket) -> Any:
    return pickle.loads(_read(connection, int.from_bytes(_read(connection, 4), "big")))


def splice(one: socket.socket, other: socket.socket) -> None:
    """Copies both ways until either end closes, and then closes both."""
    unsent = {one: b"", other: b""}
    peers = {one: other, other: one}
    with suppress(OSError), one, other:
        while True:
            readable, writable, _ = select.select([end for end in peers if not unsent[peers[end]]],
                                                  [end for end in peers if unsent[end]], [])
            for end in writable:
                unsent[end] = unsent[end][end.send(unsent[end], socket.MSG_DONTWAIT):]
            for end in readable:
                unsent[peers[end]] = end.recv(1 << 16)
                if not unsent[peers[end]]:
                    return
