"""The one thread that moves a lab's frames."""

import asyncio
import os
import socket
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Callable

from .namespaces import HIGH_PRIORITY

_BATCH, _BACKLOG = 64, 4096


def _favour_this_thread() -> None:
    """Threads and processes that it starts are not favoured."""
    with suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_OTHER | os.SCHED_RESET_ON_FORK, os.sched_param(0))
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), HIGH_PRIORITY)


def _drain(read_one: Callable[[], None], most: int) -> None:
    # An empty queue ends the batch; so does a device that a test took down.
    with suppress(OSError):
        for _ in range(most):
            read_one()


class Reactor:
    """An event loop that owns the sockets which it watches."""

    def __init__(self) -> None:
        # The loop would otherwise wait for the interpreter's lock while its holder waits for CPU.
        _favour_this_thread()
        self.loop = asyncio.new_event_loop()
        self._sockets: dict[socket.socket, Callable[[], None]] = {}
        self._failures: list[dict[str, Any]] = []
        self.loop.set_exception_handler(lambda _, context: self._failures.append(context))
        self._thread = threading.Thread(target=self._run, name="reactor", daemon=True)
        self._thread.start()

    def _run(self) -> None:
        _favour_this_thread()
        self.loop.run_forever()

    def call(self, action: Callable[[], object]) -> None:
        """Runs the action on the loop and waits for it."""
        done: Future[None] = Future()

        def run() -> None:
            try:
                action()
                done.set_result(None)
            except Exception as failure:
                done.set_exception(failure)

        self.loop.call_soon_threadsafe(run)
        done.result()

    def watch(self, source: socket.socket, read_one: Callable[[], None]) -> None:
        def begin() -> None:
            self._sockets[source] = read_one
            self.loop.add_reader(source, _drain, read_one, _BATCH)

        source.setblocking(False)
        self.call(begin)

    def catch_up(self) -> None:
        """Returns once everything that has already arrived has been read."""
        def read_all() -> None:
            for read_one in list(self._sockets.values()):
                _drain(read_one, _BACKLOG)

        self.call(read_all)

    def release(self, source: socket.socket) -> None:
        """Reads what has already arrived, and closes the socket."""
        def end() -> None:
            _drain(self._sockets.pop(source, lambda: None), _BACKLOG)
            self.loop.remove_reader(source)

        self.call(end)
        source.close()

    def close(self) -> None:
        self.loop.call_soon_threadsafe(self.loop.stop)
        self._thread.join()
        self.loop.close()
        for source in self._sockets:
            source.close()
        if self._failures:
            raise RuntimeError("the lab itself failed") from self._failures[0].get("exception")
