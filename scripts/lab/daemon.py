"""The steer daemon, driven only as a user would: by its command line and its REST API."""

import functools
import http.client
import json
import os
import signal
import socket
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence
from urllib.parse import urlencode

from .certificates import Authority
from .hosts import Host
from .namespaces import Namespace
from .switches import OPENFLOW_PORT, Link, Switch
from .waiting import poll, wait_until

ROOT = Path(__file__).resolve().parents[2]
STEER = ROOT / "scripts" / "steer"
API_PORT = 8080
API = f"http://127.0.0.1:{API_PORT}"
ARCHIVE = "STEER_LAB_ARCHIVE"
_READY = "steer is ready: "


@functools.cache
def build() -> None:
    """Has the launcher build the checkout now, while Maven's repository can be reached."""
    subprocess.run([STEER, "--help"], stdout=subprocess.DEVNULL, check=True)


def _java_options(more: str) -> str:
    """Also has a daemon use the classes that ``lab.class_archive`` archived, if it has run."""
    archive, options = os.environ.get(ARCHIVE), os.environ.get("STEER_JAVA_OPTS", "")
    return f"{options} {more}" + (f" -XX:SharedArchiveFile={archive}" if archive else "")


@dataclass(frozen=True)
class Response:
    """An answer from the API."""

    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self) -> Any:
        return json.loads(self.text) if self.text else None

    def expect(self, *statuses: int) -> "Response":
        if self.status not in statuses:
            raise AssertionError(f"expected {statuses}, got {self.status}: {self.text[:3000]}")
        return self


class Daemon:
    """``steer serve`` on one data folder, across any number of restarts.

    Daemons in one namespace differ in ``number``, which sets their ports. ``under`` is a command
    to wrap it in. ``token`` and ``authority`` are for requests to an API that is guarded.
    """

    def __init__(self, namespace: Namespace, folder: Path, options: Sequence[object] = (),
                 switches: Sequence[Switch] = (), links: Sequence[Link] = (),
                 hosts: Sequence[Host] = (), *, number: int = 0, under: Sequence[object] = (),
                 java_options: str = "", token: str = "",
                 authority: Optional[Authority] = None, launcher: Path = STEER) -> None:
        self.api_port, self.openflow_port = API_PORT + number, OPENFLOW_PORT + 10 * number
        self.url = f"{'https' if authority else 'http'}://127.0.0.1:{self.api_port}"
        #: The scripts/steer to run, read at each start and each command.
        self.launcher = launcher
        self._under, self._java_options = under, java_options
        self._token, self._tls = token, authority.client() if authority else None
        self.namespace = namespace
        self.data = folder / "data"
        self._log = folder / "steer.log"
        #: Further options for ``steer serve``, read at each start.
        self.options = options
        self._switches, self._links, self._hosts = switches, links, hosts
        self.start()

    @property
    def _command(self) -> tuple[object, ...]:
        return "env", "--unset=STEER_TOKEN", f"STEER_API={self.url}", self.launcher

    def start(self) -> None:
        build()
        self._log.touch()
        starts = self.log().count(_READY)
        self.process = self.namespace.spawn(
            *self._under, *self._command, "serve", "--openflow", f"0.0.0.0:{self.openflow_port}",
            "--api", f"127.0.0.1:{self.api_port}", "--data", self.data,
            *self.options,
            log=self._log, env={"STEER_JAVA_OPTS": _java_options(self._java_options)})
        wait_until(lambda: self.log().count(_READY) > starts or not self.process.running,
                   "the daemon to be ready", timeout=120)
        if not self.process.running:
            raise AssertionError(f"the daemon exited:\n{self.log()[-4000:]}")

    def kill(self) -> None:
        """kill -9."""
        self.process.kill()

    def stop(self) -> int:
        """Asks for a clean stop, and returns the exit status."""
        self.process.signal(signal.SIGTERM)
        return self.process.wait()

    def restart(self) -> None:
        self.kill()
        self.start()

    def freeze(self) -> None:
        self.process.signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self.process.signal(signal.SIGCONT)

    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def cli(self, *words: object, stdin: str = "",
            check: bool = True) -> "subprocess.CompletedProcess[str]":
        return self.namespace.run(*self._command, *words, stdin=stdin, check=check)

    def request(self, method: str, path: str, body: Any = None,
                headers: Optional[Mapping[str, str]] = None, **query: object) -> Response:
        """Calls a route under /api/v1, or a whole path. A body is JSON unless it is bytes."""
        sent = {} if body is None else {"Content-Type": "application/json"}
        # One of several controllers would otherwise answer from its copy during a takeover.
        sent["Cache-Control"] = "no-cache"
        if self._token:
            sent["Authorization"] = f"Bearer {self._token}"
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        words = {key: str(value).lower() for key, value in query.items()}
        target = path if path.startswith("/") else f"/api/v1/{path}"
        connection = http.client.HTTPConnection("127.0.0.1", self.api_port)
        connection.sock = self.namespace.open_socket(kind=socket.SOCK_STREAM)
        try:
            connection.sock.settimeout(120)
            connection.sock.connect(("127.0.0.1", self.api_port))
            if self._tls:
                connection.sock = self._tls.wrap_socket(connection.sock,
                                                        server_hostname="127.0.0.1")
            connection.request(method, f"{target}{'?' * bool(words)}{urlencode(words)}",
                               body, {**sent, **(headers or {})})
            answer = connection.getresponse()
            return Response(answer.status, answer.headers, answer.read().decode())
        finally:
            connection.close()

    def call(self, method: str, path: str, body: Any = None, **query: object) -> Any:
        """The JSON answer to a request that must succeed."""
        return self.request(method, path, body, None, **query).expect(200, 201, 204).json

    def get(self, path: str) -> Any:
        return self.call("GET", path)

    def apply(self, document: Mapping[str, Any], **query: object) -> Any:
        return self.call("PUT", "policy", document, **query)

    def switch(self, switch: Switch) -> Any:
        """What the daemon knows of a switch; empty if nothing."""
        return next((each for each in self.get("switches")
                     if int(each["dpid"], 16) == switch.dpid), {})

    def links(self) -> set[frozenset[str]]:
        return {frozenset((link["a"], link["b"])) for link in self.get("links")}

    def warnings(self, *words: str) -> list[str]:
        """The warnings of ``status`` that contain all these words."""
        return [each for each in self.get("status")["warnings"]
                if all(word in each for word in words)]

    def box_states(self) -> dict[str, str]:
        return {box["name"]: box["state"] for box in self.get("middleboxes")}

    def host_ports(self) -> dict[str, str]:
        """Where the daemon places each MAC address."""
        return {host["mac"]: host["port"] for host in self.get("hosts")}

    def unsettled(self) -> list[str]:
        """How the daemon's view of switches, ports and links differs from the lab."""
        found = []
        views = {int(view["dpid"], 16): view for view in self.get("switches")}
        for switch in self._switches:
            view = views.get(switch.dpid)
            if not view or not view["connected"] or view["cutOff"]:
                found.append(f"{switch} is not connected and caught up")
                continue
            roles = {port["number"]: port["role"] for port in view["ports"] if port["up"]}
            found += [f"{port} is down or being probed" for port in switch.ports
                      if roles.get(port.number, "probing") == "probing"]
        cabled = {frozenset((str(link.a), str(link.b))) for link in self._links}
        found += [f"link {sorted(ends)} is missing or extra" for ends in cabled ^ self.links()]
        return found

    def _unlearned(self) -> list[Host]:
        ports = self.host_ports()
        hosts = [host for host in self._hosts
                 if not host.silent and ports.get(host.mac) != str(host.port)]
        for host in hosts:
            host.announce()
        return hosts

    def wait_for_network(self) -> None:
        """Waits until the daemon knows the lab as it is cabled, and the switches have caught up.

        Every port must be up. Register the boxes first: until then they pass for links.
        """
        if not poll(lambda: not self.unsettled(), 60, 0.05):
            raise AssertionError(f"the network did not settle: {self.unsettled()}")
        if not poll(lambda: not self._unlearned(), 45, 0.1):
            raise AssertionError(f"hosts were not learned: {self._unlearned()}")
        self.wait_for_quiet()

    def flow_mods_sent(self) -> int:
        return sum(view["flowModsSent"] for view in self.get("switches"))

    def wait_for_quiet(self, seconds: float = 0.3) -> None:
        """Waits until the switches have taken all their flows, and for a while get no more."""
        def sent_if_idle() -> Optional[int]:
            busy, views = self.get("status").get("rollout"), self.get("switches")
            if busy or any(view["updating"] for view in views):
                return None
            return int(sum(view["flowModsSent"] for view in views))

        def quiet() -> bool:
            before = sent_if_idle()
            return before is not None and not poll(lambda: sent_if_idle() != before, seconds, 0.1)

        wait_until(quiet, "the daemon to stop changing flows", timeout=90)
