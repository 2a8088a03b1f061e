"""TCP between hosts."""

import json
import os
import socket
import struct
import threading
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Iterator, Optional

from .hosts import Host
from .waiting import wait_until

_BLOCK = 1 << 16


@contextmanager
def listening(server: Host, port: int, v6: bool = False,
              timeout: float = 20) -> Iterator[socket.socket]:
    family = socket.AF_INET6 if v6 else socket.AF_INET
    with server.namespace.open_socket(family, socket.SOCK_STREAM) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.settimeout(timeout)
        listener.bind((server.address(v6), port))
        listener.listen()
        yield listener


def reset_on_close(end: socket.socket) -> None:
    end.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


@contextmanager
def connection(client: Host, server: Host, port: int, v6: bool = False,
               timeout: float = 20) -> Iterator[tuple[socket.socket, socket.socket]]:
    """Both ends of a new connection. Raises TimeoutError if the network drops it."""
    family = socket.AF_INET6 if v6 else socket.AF_INET
    with ExitStack() as stack:
        near = stack.enter_context(client.namespace.open_socket(family, socket.SOCK_STREAM))
        near.settimeout(timeout)
        with listening(server, port, v6, timeout) as listener:
            near.connect((server.address(v6), port))
            far = stack.enter_context(listener.accept()[0])
        far.settimeout(timeout)
        yield near, far
        # A reset is sent once. A FIN that was lost would be sent again during later tests.
        for end in (near, far):
            with suppress(OSError):
                reset_on_close(end)


class Transfer:
    """Pushes data through a connection as fast as it goes, and checks what comes out."""

    def __init__(self, near: socket.socket, far: socket.socket) -> None:
        self.received = 0
        self._sent = 0
        self._block = os.urandom(_BLOCK)
        self._stopping = False
        self._failure: Optional[Exception] = None
        # A small window keeps the queues in the switch short enough for other traffic.
        near.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BLOCK // 2)
        self._threads = [threading.Thread(target=work, args=(end,), daemon=True)
                         for work, end in ((self._send, near), (self._receive, far))]
        for thread in self._threads:
            thread.start()

    def _send(self, end: socket.socket) -> None:
        try:
            while not self._stopping:
                end.sendall(self._block)
                self._sent += _BLOCK
            end.shutdown(socket.SHUT_WR)
        except OSError as failure:
            self._failure = failure

    def _receive(self, end: socket.socket) -> None:
        try:
            while data := end.recv(_BLOCK - self.received % _BLOCK):
                if not self._block.startswith(data, self.received % _BLOCK):
                    raise OSError(f"the data is corrupt after byte {self.received}")
                self.received += len(data)
        except OSError as failure:
            self._failure = failure

    def _raise_failure(self) -> None:
        if self._failure:
            raise AssertionError(f"TCP broke after {self.received} bytes") from self._failure

    def wait_for(self, count: int = 4 << 20, timeout: float = 60) -> None:
        """Waits until that many more bytes have arrived."""
        goal = self.received + count
        wait_until(lambda: self.received >= goal or self._failure is not None,
                   f"{count} more bytes of TCP", timeout)
        self._raise_failure()

    def finish(self) -> None:
        """Ends the transfer, and fails unless every byte has arrived."""
        self.close()
        for thread in self._threads:
            thread.join()
        self._raise_failure()
        if self.received != self._sent:
            raise AssertionError(f"{self.received} of {self._sent} bytes arrived")

    def close(self) -> None:
        self._stopping = True


@contextmanager
def transfer(client: Host, server: Host, port: int, v6: bool = False) -> Iterator[Transfer]:
    """Bulk TCP for as long as the block runs."""
    with connection(client, server, port, v6) as ends, closing(Transfer(*ends)) as running:
        yield running
        running.finish()


def iperf(client: Host, server: Host, log: Path, *options: object, port: int = 5201) -> float:
    """Runs iperf3 with the client's options, and returns the Mb/s received."""
    log.write_text("")
    listener = server.namespace.spawn("iperf3", "--server", "--one-off", "--forceflush",
                                      "--port", port, log=log)
    try:
        wait_until(lambda: "listening" in listener.output(), "iperf3 to listen")
        done = client.namespace.run("iperf3", "--client", server.ip, "--port", port, "--json",
                                    "--connect-timeout", 30000, *options, timeout=600)
    finally:
        listener.kill()
    result = json.loads(done.stdout)
    if "error" in result:
        raise AssertionError(f"iperf3: {result['error']}")
    return float(result["end"]["sum_received"]["bits_per_second"]) / 1e6
