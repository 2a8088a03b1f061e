"""Anonymous network namespaces, entered by thread, and the processes that run in them."""

import array
import ctypes
import fcntl
import os
import signal
import socket
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Iterator, Mapping, Optional

MTU = 1500
#: The niceness of what moves frames. It must keep time while Java starts, and not starve that.
PROMPT = -5
_CLONE_NEWNET = 0x40000000
_SIOCETHTOOL = 0x8946
_ETHTOOL_STXCSUM = 0x17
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

    def __init__(self, ipv6: bool = False, offload: bool = False) -> None:
        self.offload = offload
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
        with self.entered():
            done = subprocess.run(words, input=stdin, capture_output=True, text=True,
                                  timeout=timeout, env={**os.environ, **(env or {})})
        if check and done.returncode != 0:
            raise RuntimeError(f"{' '.join(words)} exited with {done.returncode}:\n"
                               f"{stdin[:500]}\n{done.stdout}{done.stderr}")
        return done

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
        self.ip(f"link add name {device} mtu {mtu} type veth "
                f"peer name {peer} mtu {mtu} netns {other.path}")
        if not self.offload:
            self.finish_checksums(device)
            other.finish_checksums(peer)

    def finish_checksums(self, device: str) -> None:
        """Turns transmit offload off: by default the userspace datapath completes no checksums."""
        request = array.array("I", [_ETHTOOL_STXCSUM, 0])
        with self.open_socket() as handle:
            fcntl.ioctl(handle, _SIOCETHTOOL,
                        struct.pack("16sP16x", device.encode(), request.buffer_info()[0]))

    def received_bytes(self, device: str) -> int:
        with self.entered():
            table = Path("/proc/thread-self/net/dev").read_text()
        rows = (line.replace(":", " ").split() for line in table.splitlines())
        return next(int(row[1]) for row in rows if row[0] == device)

    def close(self) -> None:
        for process in reversed(self._processes):
            process.kill()
        os.close(self._descriptor)
