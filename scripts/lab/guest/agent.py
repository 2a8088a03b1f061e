"""Runs in the guest, and calls the methods of its namespaces and processes for the lab."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import types
from contextlib import suppress
from pathlib import Path
from typing import Any, Mapping

if __name__ == "__main__":
    # Importing all of the lab would add seconds to each boot.
    sys.modules["lab"] = types.ModuleType("lab")
    sys.modules["lab"].__path__ = [str(Path(__file__).parents[1])]

from lab.guest import channel
from lab.namespaces import Namespace, Process

#: Where the machine's own files can be written, and are never cached.
_SHARED = Path("/run/shared")


class Agent:
    """Namespaces are known by their paths, and processes by their ids."""

    def __init__(self) -> None:
        self._namespaces: dict[str, Namespace] = {}
        self._processes: dict[int, Process] = {}
        self._shared: set[str] = set()

    def _mount(self, *words: object) -> None:
        subprocess.run(["mount", "--no-mtab", *map(str, words)], check=True)

    def start(self) -> None:
        _SHARED.mkdir()
        self._mount("-t9p", "-otrans=virtio,version=9p2000.L,msize=512000", "shared", _SHARED)
        # Open vSwitch expects its service to have loaded the module.
        subprocess.run(["modprobe", "openvswitch"], check=True)
        # Touching a file copies it to the private layer, from which ip starts much sooner.
        subprocess.run("touch -c /etc/ld.so.cache /bin/ip $(ldd /bin/ip | grep -o '/[^ ]*')",
                       shell=True, check=False)
        # Open vSwitch 3.1.0 counts no processors in a machine's first ten seconds. If it starts
        # then, it never receives an upcall, and so forwards nothing.
        time.sleep(max(0.0, 10 - time.monotonic()))

    def open(self, folder: str, ipv6: bool, offload: bool) -> str:
        if folder not in self._shared:
            self._shared.add(folder)
            os.makedirs(folder, exist_ok=True)
            self._mount("--bind", f"{_SHARED}{folder}", folder)
        namespace = Namespace(ipv6, offload)
        self._namespaces[namespace.path] = namespace
        return namespace.path

    def keep_private(self, folder: str) -> None:
        self._mount("-ttmpfs", "private", folder)
        shutil.copytree(f"{_SHARED}{folder}", folder, dirs_exist_ok=True)

    def namespace(self, path: str, method: str, *arguments: object) -> Any:
        return getattr(self._namespaces[path], method)(*arguments)

    def ip(self, commands: str) -> None:
        subprocess.run(["ip", "-batch", "-"], input=commands, text=True, check=True)

    def spawn(self, path: str, words: list[str], log: str, env: Mapping[str, str]) -> int:
        process = self._namespaces[path].spawn(*words, log=Path(f"{_SHARED}{log}"), env=env)
        self._processes[process.pid] = process
        return process.pid

    def process(self, pid: int, member: str, *arguments: object) -> Any:
        found = getattr(self._processes[pid], member)
        return found(*arguments) if callable(found) else found

    def _connect(self, path: str) -> socket.socket:
        """Waits a little for a server that is still starting."""
        connection, deadline = socket.socket(socket.AF_UNIX), time.monotonic() + 5
        while connection.connect_ex(path) and time.monotonic() < deadline:
            time.sleep(0.05)
        return connection

    def serve(self, connection: socket.socket) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(EOFError, OSError), connection:
            while True:
                method, *arguments = channel.receive(connection)
                if method == "splice":
                    server = self._connect(*arguments)
                    channel.send(connection, (None, None))
                    return channel.splice(connection, server)
                try:
                    channel.send(connection, (getattr(self, method)(*arguments), None))
                except Exception as failure:
                    channel.send(connection, (None, failure))


def main() -> None:
    agent = Agent()
    agent.start()
    listener = socket.create_server((channel.INSIDE, channel.PORT))
    print(channel.READY, flush=True)
    while True:
        threading.Thread(target=agent.serve, args=(listener.accept()[0],), daemon=True).start()


if __name__ == "__main__":
    main()
