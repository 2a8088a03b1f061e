"""Namespaces and processes in the guest, which behave as those outside it do."""

import os
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Iterator, Mapping, Optional

from ..namespaces import ETHTOOL_SGRO, ETHTOOL_STXCSUM, MTU, Namespace, Process
from . import channel
from .machine import machine

_connecting = threading.Lock()


class GuestProcess(Process):
    def __init__(self, pid: int, log: Path) -> None:
        self.pid = pid
        self.log = log

    @property
    def running(self) -> bool:
        return bool(machine().call("process", self.pid, "running"))

    def command_line(self) -> str:
        return str(machine().call("process", self.pid, "command_line"))

    def signal(self, number: int) -> None:
        machine().call("process", self.pid, "signal", int(number))

    def renice(self, niceness: int) -> None:
        """It is the whole guest that competes with other tests."""
        machine().process.renice(niceness)

    def wait(self, timeout: float = 60) -> int:
        return int(machine().call("process", self.pid, "wait", timeout))


class Carriers:
    """Does for a namespace's VXLAN cables what veth does by itself.

    An end has a carrier only while the other is up, and is deleted with it.
    """

    def __init__(self, namespace: Namespace) -> None:
        self._namespace = namespace
        self._ends: dict[int, tuple[Namespace, bool]] = {}

    @staticmethod
    def add(namespace: Namespace, index: int, other: Namespace) -> None:
        found = [each for each in namespace.link_watchers if isinstance(each, Carriers)]
        if not found:
            found.append(Carriers(namespace))
            namespace.link_watchers.append(found[0])
        found[0]._ends[index] = other, False

    def __call__(self) -> None:
        indexes = list(self._ends)
        for index, up in zip(indexes, self._namespace.links_up(*indexes)):
            other, was_up = self._ends[index]
            if other.closed:
                del self._ends[index]
            elif up is None:
                del self._ends[index]
                other.delete_link(index)
            elif up != was_up:
                self._ends[index] = other, up
                other.set_carrier(index, up)


class GuestNamespace(Namespace):
    """The lab's ``folder`` is the same inside and out. Other files are read-only copies."""

    in_guest = True

    def __init__(self, folder: Path, ipv6: bool = False, offload: bool = False) -> None:
        self.offload = offload
        self.link_watchers = []
        #: A namespace outside the guest, for programs that need only its relayed sockets.
        self.outside = machine().outside
        self.path = machine().call("open", str(folder), ipv6, offload)
        self._listeners: list[socket.socket] = []

    def _call(self, method: str, *arguments: object) -> Any:
        return machine().call("namespace", self.path, method, *arguments)

    @contextmanager
    def entered(self) -> Iterator[None]:
        raise RuntimeError("a switch's namespace is in the guest: run a command in it instead")
        yield

    def execute(self, words: list[str], stdin: str, timeout: float,
                env: Mapping[str, str]) -> "subprocess.CompletedProcess[str]":
        done: subprocess.CompletedProcess[str] = self._call("execute", words, stdin, timeout, env)
        return done

    def spawn(self, *command: object, log: Path,
              env: Optional[Mapping[str, str]] = None) -> Process:
        log.touch()
        return GuestProcess(machine().call("spawn", self.path, [str(word) for word in command],
                                           str(log), {**os.environ, **(env or {})}), log)

    def sysctl(self, name: str, value: int) -> None:
        self._call("sysctl", name, value)

    def turn_off(self, device: str, *ethtool_commands: int) -> None:
        self._call("turn_off", device, *ethtool_commands)

    def links_up(self, *indexes: int) -> list[Optional[bool]]:
        return list(self._call("links_up", *indexes))

    def set_carrier(self, index: int, on: bool) -> None:
        self._call("set_carrier", index, on)

    def delete_link(self, index: int) -> None:
        self._call("delete_link", index)

    def received_bytes(self, device: str) -> int:
        return int(self._call("received_bytes", device))

    def cable(self, device: str, other: Namespace, peer: str, mtu: int = MTU) -> None:
        if other.in_guest:
            return super().cable(device, other, peer, mtu)
        number = next(machine().numbers)

        def end(name: str, namespace: Namespace, remote: str) -> str:
            return (f"link add name {name} index {number} mtu {mtu} netns {namespace.path} type "
                    f"vxlan id {number} remote {remote} dstport 4789 nolearning noudpcsum\n")

        machine().call("ip", end(device, self, channel.OUTSIDE))
        self.outside.ip(end(peer, other, channel.INSIDE))
        for namespace, name, far in (self, device, other), (other, peer, self):
            namespace.set_carrier(number, False)
            Carriers.add(namespace, number, far)
            if not self.offload:
                namespace.turn_off(name, ETHTOOL_STXCSUM, ETHTOOL_SGRO)

    @contextmanager
    def mirror(self, device: str) -> Iterator[tuple[Namespace, str]]:
        number = next(machine().numbers)
        copy, rule = f"copy{number}", f"dev {device} ingress pref {number % 60000 + 1}"
        self.cable(copy, self.outside, copy, 16000)
        try:
            for end in self, self.outside:
                end.ip(f"link set dev {copy} up")
            self.run("tc", "-batch", "-", stdin=(
                f"qdisc replace dev {device} clsact\n"
                f"filter add {rule} matchall action mirred egress mirror dev {copy} continue\n"))
            yield self.outside, copy
        finally:
            self.run("tc", "filter", "delete", *rule.split(), check=False)
            self.ip(f"link delete dev {copy}")

    def keep_private(self, folder: Path) -> None:
        """Gives the guest its own copy of a folder, in which it can make Unix sockets."""
        machine().call("keep_private", str(folder))

    def relay(self, address: Path) -> None:
        """Makes a Unix socket in a private folder answer outside the guest too."""
        address.unlink(missing_ok=True)
        self._listeners.append(socket.create_server(str(address), family=socket.AF_UNIX))
        threading.Thread(target=self._accept, args=(self._listeners[-1],), daemon=True).start()

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):
            while True:
                client, _ = listener.accept()
                # One at a time, so that connections reach the server in the order of their making.
                with _connecting:
                    connection = machine().connect()
                    channel.send(connection, ("splice", listener.getsockname()))
                    channel.receive(connection)
                threading.Thread(target=channel.splice, args=(client, connection),
                                 daemon=True).start()

    def close(self) -> None:
        for listener in self._listeners:
            listener.shutdown(socket.SHUT_RDWR)
            listener.close()
        self._call("close")
        self.closed = True
