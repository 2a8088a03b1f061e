"""The daemon's view of boxes' health, the servers that checks ask, and the agent."""

import socket
import subprocess
import sys
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

from .boxes import Box
from .daemon import API, ROOT, Daemon, build
from .namespaces import Namespace, Process
from .streams import Stream
from .waiting import poll, wait_until

AGENT = ROOT / "scripts" / "steer-agent"
_AGENT = ("env", "--default-signal=INT", f"STEER_API={API}", AGENT)
# A server must answer in time even while something else is compiling.
_PROMPTLY = ("nice", "-n", "-10")


def health_of(steer: Daemon, box: Box) -> Any:
    """Empty while the box is not registered."""
    answer = steer.request("GET", f"middleboxes/{box.name}").expect(200, 404)
    return answer.json.get("health", {})


def wait_for_health(steer: Daemon, box: Box, state: str, check: Optional[str] = None,
                    cause: str = "", timeout: float = 45) -> Any:
    """Waits for the state, under that check if one is given, with a cause that has those words."""
    def reached() -> Any:
        health = health_of(steer, box)
        matches = (health.get("state") == state and check in (None, health["check"])
                   and cause in health["cause"])
        return health if matches else None

    found = poll(reached, timeout, 0.05)
    if found is None:
        raise AssertionError(f"{box} did not become {state} {check or ''} {cause!r}: "
                             f"{health_of(steer, box)}")
    return found


def wait_for_paths(stream: Stream, avoiding: Sequence[Box] = (),
                   timeout: float = 30) -> dict[int, tuple[str, ...]]:
    """Waits until every connection gets through without those boxes, and returns their paths."""
    names = {box.name for box in avoiding}

    def through() -> Optional[dict[int, tuple[str, ...]]]:
        report = stream.exchange(patience=0.3)
        crossed = {name for each in report.requests + report.replies for name in each.boxes}
        went = {each.connection: each.boxes for each in report.requests}
        # A failover may come between a datagram and its echo.
        moving = any(went.get(each.connection) != each.boxes[::-1] for each in report.replies)
        return None if report.lost or moving or crossed & names else report.paths()

    return wait_until(through, f"every connection to get through, avoiding {names or 'nothing'}",
                      timeout)


def _accepts(namespace: Namespace, port: int) -> bool:
    with namespace.open_socket(kind=socket.SOCK_STREAM) as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def web_server(namespace: Namespace, folder: Path, port: int = 80) -> Process:
    """Serves the files in a folder."""
    server = namespace.spawn(*_PROMPTLY, sys.executable, "-m", "http.server", "--bind", "0.0.0.0",
                             "--directory", folder, port, log=folder / "http.log")
    wait_until(lambda: _accepts(namespace, port), "the web server to listen")
    return server


def snmp_server(namespace: Namespace, folder: Path, community: str, location: str) -> Process:
    """Runs Net-SNMP's snmpd, with ``location`` as its sysLocation."""
    settings, log = folder / "snmpd.settings", folder / "snmpd.log"
    settings.write_text(f"rocommunity {community}\nsysLocation {location}\n")
    log.write_text("")
    server = namespace.spawn(*_PROMPTLY, "snmpd", "-f", "-Lo", "-C", "-c", settings, "udp:161",
                             log=log, env={"MIBS": "", "SNMP_PERSISTENT_DIR": str(folder)})
    wait_until(lambda: "NET-SNMP version" in server.output(), "snmpd to start")
    return server


def agent(namespace: Namespace, *words: object,
          env: Optional[Mapping[str, str]] = None) -> "subprocess.CompletedProcess[str]":
    """Runs ``steer-agent`` to its end, whatever its exit status."""
    build()
    return namespace.run(*_AGENT, *words, check=False, env={"STEER_TOKEN": "", **(env or {})})


def start_agent(namespace: Namespace, folder: Path, box: Box, *options: object,
                env: Optional[Mapping[str, str]] = None, under: Sequence[str] = ()) -> Process:
    """Starts ``steer-agent run`` for a box, wrapped in the command ``under``."""
    build()
    log = folder / f"agent-{box.name}.log"
    log.write_text("")
    ports = [word for side, port in box.ports.items() for word in (f"--{side}", port)]
    return namespace.spawn(*under, *_AGENT, "run", box.name, "--type", box.type, *ports,
                           "--state", folder / "agent-state", *options, log=log,
                           env={"STEER_TOKEN": "", **(env or {})})
