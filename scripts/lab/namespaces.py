"""Anonymous network namespaces, entered by thread, and the processes that run in them."""

import array
import ctypes
import errno
import fcntl
import os
import signal
import socket
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Callable, Iterator, Mapping, Optional

MTU = 1500
#: The niceness of what moves frames. It must keep time while Java starts, and not starve that.
HIGH_PRIORITY = -5
_CLONE_NEWNET = 0x40000000
_SIOCGIFNAME, _SIOCGIFFLAGS, _SIOCETHTOOL, _IFF_UP = 0x8910, 0x8913, 0x8946, 1
ETHTOOL_STXCSUM, ETHTOOL_SGRO = 0x17, 0x2c
_RTM_DELLINK, _RTM_SETLINK, _NLM_F_REQUEST_ACK, _IFLA_PROTO_DOWN = 17, 19, 5, 39
_SO_RCVBUFFORCE = 33
_OWN = "/proc/thread-self/ns/net"
_libc = ctypes.CDLL(None, use_errno=True)

# The kernel sends the parent-death signal when the forking *thread* ends, so one lasting
# thread starts every long-lived process.
_spawner = ThreadPoolExecutor(1, "spawner")


def _check(result: int) -> None:
    if result != 0:
        code = ctypes.get_errno()
        raise OSError(code, f"network namespaces need root: {os.strerror(code)}")


@contextmanager
def _returning() -> Iterator[None]:
    home = os.open(_OWN, os.O_RDONLY)
    try:
        yield
    finally:
        _check(_libc.setns(home, _CLONE_NEWNET))
        os.close(home)


class Process:
    """A process group that the lab started."""

    def __init__(self, popen: "subprocess.Popen[bytes]", log: Path) -> None:
        self._popen = popen
        self.pid = popen.pid
        self.log = log

    @property
    def running(self) -> bool:
        return self._popen.poll() is None

    def command_line(self) -> str:
        """What any user's ``ps`` shows."""
        return Path(f"/proc/{self.pid}/cmdline").read_text()

    def output(self) -> str:
        return self.log.read_text(errors="replace")

    def signal(self, number: int) -> None:
        if self.running:
            with suppress(ProcessLookupError):
                os.killpg(self._popen.pid, number)

    def renice(self, niceness: int) -> None:
        if self.running:
            with suppress(ProcessLookupError, PermissionError):
                os.setpriority(os.PRIO_PGRP, self._popen.pid, niceness)

    def wait(self, timeout: float = 60) -> int:
        return self._popen.wait(timeout)

    def kill(self) -> None:
        self.signal(signal.SIGKILL)
        self.wait()


class Namespace:
    """A network namespace that lasts as long as this object is open.

    Its cables have their offloads off, unless ``offload`` is set.
    """

    #: Whether it is in the virtual machine of ``lab.guest``, and so cannot be entered.
    in_guest = False
    closed = False

    def __init__(self, ipv6: bool = False, offload: bool = False) -> None:
        self.offload = offload
        #: Each is called after every ``ip`` command.
        self.link_watchers: list[Callable[[], None]] = []
        self._processes: list[Process] = []
        with _returning():
            _check(_libc.unshare(_CLONE_NEWNET))
            self._descriptor = os.open(_OWN, os.O_RDONLY)
        #: What ``nsenter --net=`` and ``ip link set netns`` take.
        self.path = f"/proc/{os.getpid()}/fd/{self._descriptor}"
        self.sysctl("ipv6/conf/default/disable_ipv6", int(not ipv6))
        self.ip("link set lo up")

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Moves the calling thread in. Sockets and children made meanwhile stay there."""
        with _returning():
            _check(_libc.setns(self._descriptor, _CLONE_NEWNET))
            yield

    def run(self, *command: object, stdin: str = "", check: bool = True, timeout: float = 120,
            env: Optional[Mapping[str, str]] = None) -> "subprocess.CompletedProcess[str]":
        words = [str(word) for word in command]
        done = self.execute(words, stdin, timeout, {**os.environ, **(env or {})})
        if words[0] == "ip":
            for watcher in list(self.link_watchers):
                watcher()
        if check and done.returncode != 0:
            raise RuntimeError(f"{' '.join(words)} exited with {done.returncode}:\n"
                               f"{stdin[:500]}\n{done.stdout}{done.stderr}")
        return done

    def execute(self, words: list[str], stdin: str, timeout: float,
                env: Mapping[str, str]) -> "subprocess.CompletedProcess[str]":
        with self.entered():
            return subprocess.run(words, input=stdin, capture_output=True, text=True,
                                  timeout=timeout, env=env)

    def spawn(self, *command: object, log: Path,
              env: Optional[Mapping[str, str]] = None) -> Process:
        """Starts a process, appending its output to the log. It ends with the namespace.

        It stays in this session, since Linux may compare niceness only within one.
        """
        def start() -> "subprocess.Popen[bytes]":
            with self.entered(), log.open("ab") as output:
                return subprocess.Popen(
                    ["setpriv", "--pdeathsig", "KILL", *map(str, command)],
                    stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                    process_group=0, env={**os.environ, **(env or {})})

        process = Process(_spawner.submit(start).result(), log)
        self._processes.append(process)
        return process

    def ip(self, *commands: str) -> None:
        self.run("ip", "-batch", "-", stdin="\n".join(commands) + "\n")

    def sysctl(self, name: str, value: int) -> None:
        """Sets a value under /proc/sys/net."""
        with self.entered():
            Path("/proc/sys/net", name).write_text(str(value))

    def open_socket(self, family: int = socket.AF_INET, kind: int = socket.SOCK_DGRAM,
                    protocol: int = 0) -> socket.socket:
        with self.entered():
            opened = socket.socket(family, kind, protocol)
        if kind != socket.SOCK_STREAM:
            opened.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 8 << 20)
        return opened

    def cable(self, device: str, other: "Namespace", peer: str, mtu: int = MTU) -> None:
        """Joins two namespaces with a veth pair, and leaves both ends down."""
        if other.in_guest and not self.in_guest:
            return other.cable(peer, self, device, mtu)
        self.ip(f"link add name {device} mtu {mtu} type veth "
                f"peer name {peer} mtu {mtu} netns {other.path}")
        if not self.offload:
            self.finish_checksums(device)
            other.finish_checksums(peer)

    def finish_checksums(self, device: str) -> None:
        """Turns transmit offload off: by default the userspace datapath completes no checksums."""
        self.turn_off(device, ETHTOOL_STXCSUM)

    def turn_off(self, device: str, *ethtool_commands: int) -> None:
        with self.open_socket() as handle:
            for command in ethtool_commands:
                request = array.array("I", [command, 0])
                fcntl.ioctl(handle, _SIOCETHTOOL,
                            struct.pack("16sP16x", device.encode(), request.buffer_info()[0]))

    def links_up(self, *indexes: int) -> list[Optional[bool]]:
        """Whether each device is administratively up; None for one that is gone."""
        def read(index: int) -> Optional[bool]:
            try:
                name = fcntl.ioctl(handle, _SIOCGIFNAME, struct.pack("16xi20x", index))
                return bool(struct.unpack_from("16xH", fcntl.ioctl(handle, _SIOCGIFFLAGS, name))[0]
                            & _IFF_UP)
            except OSError:
                return None

        with self.open_socket() as handle:
            return [read(index) for index in indexes]

    def set_carrier(self, index: int, on: bool) -> None:
        """For a device that supports ``protodown``."""
        self._change_link(_RTM_SETLINK, index, struct.pack("HHB3x", 5, _IFLA_PROTO_DOWN, not on))

    def delete_link(self, index: int) -> None:
        self._change_link(_RTM_DELLINK, index)

    def _change_link(self, kind: int, index: int, attributes: bytes = b"") -> None:
        """A device that is already gone is no error."""
        body = struct.pack("4xi8x", index) + attributes
        with self.open_socket(socket.AF_NETLINK, socket.SOCK_RAW) as route:
            route.send(struct.pack("IHH8x", 16 + len(body), kind, _NLM_F_REQUEST_ACK) + body)
            code = -struct.unpack_from("16xi", route.recv(4096))[0]
        if code not in (0, errno.ENODEV):
            raise OSError(code, os.strerror(code))

    @contextmanager
    def mirror(self, device: str) -> Iterator[tuple["Namespace", str]]:
        """Where a packet socket sees what arrives on the device."""
        yield self, device

    def received_bytes(self, device: str) -> int:
        with self.entered():
            table = Path("/proc/thread-self/net/dev").read_text()
        rows = (line.replace(":", " ").split() for line in table.splitlines())
        return next(int(row[1]) for row in rows if row[0] == device)

    def close(self) -> None:
        for process in reversed(self._processes):
            process.kill()
        os.close(self._descriptor)
        self.closed = True
