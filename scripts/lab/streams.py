"""Numbered UDP datagrams over many connections, echoed by their receiver."""

import asyncio
import itertools
import socket
import time
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, ClassVar, Iterator, Optional

from . import lane, stamps
from .guest.machine import machine
from .hosts import Host
from .reactor import Reactor
from .report import Delivery, Batch, Report
from .waiting import wait_until

_IP_MTU_DISCOVER, _IP_PMTUDISC_DONT = 10, 0
# Datagrams a second, unless a test names a rate. An emulated switch would fall behind the usual.
_BRIEFLY, _STEADILY = (150, 70) if lane.EMULATED else (500, 200)
# The share of its rate at which a stream goes on while an emulated switch is busy. At the full
# rate, packets that miss the cache would keep a starved switch from ever refilling it.
_WHILE_BUSY = 0.03


class Traffic:
    """A lab's streams and the servers that they share."""

    #: If set, datagrams leave in bursts this many seconds apart, which costs switches less CPU.
    tick: ClassVar[float] = 0

    def __init__(self, reactor: Reactor) -> None:
        self.reactor = reactor
        self.streams: dict[int, Stream] = {}
        #: No two connections of a lab share a source port, so a new stream is new to switches.
        self.source_ports = itertools.count(20000)
        self.numbers = itertools.count(1)
        self._servers: dict[tuple[str, int, bool], socket.socket] = {}

    def bind(self, host: Host, port: int, v6: bool) -> socket.socket:
        bound = host.namespace.open_socket(socket.AF_INET6 if v6 else socket.AF_INET)
        if v6:
            bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        else:
            bound.setsockopt(socket.IPPROTO_IP, _IP_MTU_DISCOVER, _IP_PMTUDISC_DONT)
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        bound.bind(("", port))
        return bound

    def listen(self, host: Host, port: int, v6: bool = False) -> socket.socket:
        """Has a host note, and echo, the test datagrams that come to a port."""
        key = (host.name, port, v6)
        if key not in self._servers:
            server = self._servers[key] = self.bind(host, port, v6)
            self.reactor.watch(server, partial(self._serve, host, server))
        return self._servers[key]

    def unlisten(self, host: Host, port: int, v6: bool = False) -> None:
        self.reactor.release(self._servers.pop((host.name, port, v6)))

    def _serve(self, host: Host, server: socket.socket) -> None:
        data, sender = server.recvfrom(65536)
        found = stamps.read(data)
        if found and found[0] in self.streams:
            self.streams[found[0]].receive_request(host, server, sender, found[1], found[2])

    def reset(self) -> None:
        """Ends every stream and server."""
        for stream in list(self.streams.values()):
            stream.close()
        while self._servers:
            self.reactor.release(self._servers.popitem()[1])


class Stream:
    """Connections from a client to one port of a server. They send only when told to."""

    def __init__(self, traffic: Traffic, client: Host, server: Host, port: int, connections: int,
                 size: int, v6: bool, echo: bool, to: Optional[str]) -> None:
        #: The payload size from now on, in both directions.
        self.size = size
        self.source_ports = [next(traffic.source_ports) for _ in range(connections)]
        self._traffic = traffic
        self._client = client
        self._echo = echo
        self._number = next(traffic.numbers)
        self._target = (to or server.address(v6), port)
        self._origin = client.address(v6)
        self._server = traffic.listen(server, port, v6)
        self._log: list[tuple[Batch, int]] = []
        self._timer: Optional[asyncio.TimerHandle] = None
        self._sockets = [traffic.bind(client, source, v6) for source in self.source_ports]
        for each in self._sockets:
            traffic.reactor.watch(each, partial(self._receive_reply, each))
        traffic.streams[self._number] = self

    def set_dscp(self, dscp: int) -> None:
        """Has both ends send with this DSCP from now on."""
        for each in (*self._sockets, self._server):
            if each.family == socket.AF_INET6:
                each.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_TCLASS, dscp << 2)
            else:
                each.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, dscp << 2)

    def _next(self, batch: Batch, connection: int) -> bytes:
        serial = len(self._log)
        self._log.append((batch, connection))
        batch.sent[serial] = time.monotonic()
        return stamps.payload(self._number, serial, self.size)

    def _pace(self, batch: Batch, interval: float, total: Optional[int], owed: float = 1) -> None:
        """Time that was lost to a stall is not made up for."""
        while owed >= 1 and len(batch.sent) != total:
            owed -= 1
            connection = len(batch.sent) % len(self._sockets)
            with suppress(OSError):  # No route or no carrier: the report counts it as lost.
                self._sockets[connection].sendto(self._next(batch, connection), self._target)
        if len(batch.sent) != total:
            loop, tick = self._traffic.reactor.loop, self._traffic.tick
            due = (round(loop.time() / tick) + 1) * tick if tick else loop.time() + interval
            share = _WHILE_BUSY if lane.EMULATED and machine().busy() else 1
            self._timer = loop.call_at(due, self._pace, batch, interval, total,
                                       owed + share * (tick / interval if tick else 1))

    def _halt(self) -> None:
        if self._timer:
            self._timer.cancel()

    def receive_request(self, host: Host, server: socket.socket, sender: Any, serial: int,
                        trail: stamps.Trail) -> None:
        batch, connection = self._log[serial]
        batch.requests.append(Delivery(serial, connection, host.name, trail, time.monotonic()))
        if self._echo:
            server.sendto(stamps.payload(self._number, serial, self.size), sender)

    def _receive_reply(self, source: socket.socket) -> None:
        found = stamps.read(source.recv(65536))
        if found and found[0] == self._number:
            _, serial, trail = found
            batch, connection = self._log[serial]
            batch.replies.append(
                Delivery(serial, connection, self._client.name, trail, time.monotonic()))

    def exchange(self, rounds: int = 1, patience: float = 5, rate: float = _BRIEFLY) -> Report:
        """Sends one datagram a round on each connection, and waits for them."""
        batch, total = Batch(self._echo), rounds * len(self._sockets)
        self._traffic.reactor.call(lambda: self._pace(batch, 1 / rate, total))
        wait_until(lambda: len(batch.sent) == total, "the sender",
                   45 + total / rate / _WHILE_BUSY, 0.01)
        return Report(batch).settle(patience)

    def blocked(self) -> bool:
        """Whether a round delivers nothing."""
        return not self.exchange(patience=0.5).requests

    def push(self, patience: float = 5) -> Report:
        """Has the server send unasked, once on each connection."""
        batch = Batch(echoed=True)

        def send() -> None:
            for connection, port in enumerate(self.source_ports):
                self._server.sendto(self._next(batch, connection), (self._origin, port))

        self._traffic.reactor.call(send)
        return Report(batch).settle(patience)

    @contextmanager
    def flowing(self, rate: float = _STEADILY) -> Iterator[Report]:
        """Sends about ``rate`` datagrams a second in all, for as long as the block runs."""
        batch = Batch(self._echo)
        self._traffic.reactor.call(lambda: self._pace(batch, 1 / rate, None))
        try:
            yield Report(batch)
        finally:
            self._traffic.reactor.call(self._halt)
        Report(batch).settle(0.3)

    def close(self) -> None:
        self._traffic.reactor.call(self._halt)
        del self._traffic.streams[self._number]
        for each in self._sockets:
            self._traffic.reactor.release(each)
