"""Real Suricata, inline and as a pool of sensors."""

import json
import os
import select
import signal
from typing import Any, Sequence

from .. import transfers
from ..boxes import StampingBox
from ..console import confirm, heading, show
from ..daemon import ROOT
from ..detector import Detector, in_force
from ..frames import TCP
from ..health import wait_for_health
from ..switches import Switch
from ..waiting import wait_until
from .site import Site

PROGRAM = os.environ.get("STEER_LAB_SURICATA", "suricata")
SETTINGS = ROOT / "examples" / "suricata"
PORT = 8000
CONNECTIONS = 24
SUSPICIOUS, FORBIDDEN = b"attack", b"exploit"


class Suricata:
    """A machine that runs Suricata: inline if it has two ports, and as a sensor if it has one."""

    def __init__(self, site: Site, name: str, switches: Sequence[Switch]) -> None:
        self.box = site.machine(name, switches)
        folder = site.lab.folder / name
        folder.mkdir()
        self.log = folder / "eve.json"
        self.process = self.box.namespace.spawn(
            PROGRAM, "-c", SETTINGS / ("inline.yaml" if len(switches) == 2 else "tap.yaml"),
            "-S", SETTINGS / "local.rules", "-l", folder, "--af-packet", log=folder / "console.log")
        site.cleanup.callback(self.process.kill)

    def __repr__(self) -> str:
        return self.box.name

    def wait_to_start(self) -> None:
        wait_until(lambda: "Engine started" in self.process.output() or not self.process.running,
                   f"Suricata to start on {self}", 120)
        if not self.process.running:
            raise AssertionError(f"Suricata exited on {self}:\n{self.process.output()}")

    def events(self, kind: str) -> list[Any]:
        whole_lines = self.log.read_text().split("\n")[:-1]
        return [each for each in map(json.loads, whole_lines) if each["event_type"] == kind]

    def stop(self) -> list[Any]:
        """Returns its records of TCP connections, which it writes as it ends."""
        self.process.signal(signal.SIGTERM)
        self.process.wait()
        return [flow for flow in self.events("flow") if flow["proto"] == "TCP"]

    def alerted_on(self, connection: "Connection") -> list[Any]:
        return [each for each in self.events("alert")
                if connection.port in (each["src_port"], each["dest_port"])]


class Connection:
    """An open TCP connection from the client to the server, known by the client's port."""

    def __init__(self, site: Site) -> None:
        self.near, self.far = site.cleanup.enter_context(
            transfers.connection(site.client, site.server, PORT, timeout=60))
        self.port: int = self.near.getsockname()[1]

    def talk(self, request: bytes = b"hello", response: bytes = b"welcome" * 500) -> None:
        """Fails unless both arrive. By default the response fills whole frames."""
        for sender, receiver, data in ((self.near, self.far, request),
                                       (self.far, self.near, response)):
            sender.sendall(data)
            with receiver.makefile("rb") as stream:
                if stream.read(len(data)) != data:
                    raise AssertionError(f"the connection from port {self.port} broke")


def _crossing(deep: StampingBox, connections: Sequence[Connection]) -> set[tuple[int, str]]:
    """Has every connection talk. Returns those that the box saw, with the sides they entered by."""
    deep.seen.clear()
    for connection in connections:
        connection.talk()
    return {(port, side) for side in deep.ports for frame in deep.ip_frames(side)
            if frame.proto == TCP for port in (frame.src_port, frame.dst_port)
            if port and port != PORT}


def _both_ways(*connections: Connection) -> set[tuple[int, str]]:
    return {(each.port, side) for each in connections for side in ("in", "out")}


def _start(site: Site) -> tuple[list[Suricata], list[Suricata]]:
    """Returns the inline instances, and the sensors."""
    heading("Starting Suricata on four machines, and steer-agent watch for the two inline")
    show((SETTINGS / "local.rules").read_text())
    pool = [Suricata(site, "ips1", [site.s1] * 2), Suricata(site, "ips2", [site.s2] * 2)]
    sensors = [Suricata(site, "sensor1", [site.s2]), Suricata(site, "sensor2", [site.s3])]
    for each in pool + sensors:
        each.wait_to_start()
    for each in pool:
        site.cleanup.callback(Detector(site.steer, each.log).close)
        wait_for_health(site.steer, each.box, "up", "wire")
    site.settle()
    return pool, sensors


def _divert(site: Site, pool: Sequence[Suricata], deep: StampingBox,
            connections: Sequence[Connection]) -> Suricata:
    """Returns the instance that raised the alert."""
    heading(f"Saying {SUSPICIOUS.decode()!r} on one of {len(connections)} open connections")
    suspect = connections[0]
    confirm("at first none crosses deep1", not _crossing(deep, connections))
    suspect.talk(request=SUSPICIOUS)
    alerting = wait_until(lambda: [each for each in pool if each.alerted_on(suspect)],
                          "Suricata's alert")[0]
    show(f"{alerting}: {json.dumps(alerting.alerted_on(suspect)[0]['alert'])}")
    in_force(site.steer, 1)
    show(site.steer.cli("reaction", "list").stdout)
    crossing = _crossing(deep, connections)
    confirm("that one now crosses deep1 both ways, and no other does",
            crossing == _both_ways(suspect), crossing)
    return alerting


def _fail_over(site: Site, victim: Suricata, survivor: Suricata, deep: StampingBox,
               connections: Sequence[Connection]) -> None:
    heading(f"Killing Suricata on {victim}")
    suspect, second = connections[:2]
    victim.process.kill()
    show(wait_for_health(site.steer, victim.box, "down")["cause"])
    crossing = _crossing(deep, connections)
    confirm("every connection goes on, and the suspect is still diverted",
            crossing == _both_ways(suspect), crossing)

    second.talk(response=SUSPICIOUS)
    wait_until(lambda: survivor.alerted_on(second), f"an alert from {survivor}")
    in_force(site.steer, 2)
    crossing = _crossing(deep, connections)
    confirm(f"{survivor}'s alert about a response diverts a second connection",
            crossing == _both_ways(suspect, second), crossing)

    suspect.near.sendall(FORBIDDEN)
    wait_until(lambda: any(each["alert"]["action"] == "blocked"
                           for each in survivor.alerted_on(suspect)), f"{survivor} to block")
    confirm(f"{survivor} blocks {FORBIDDEN.decode()!r} on the connection that it took over",
            not select.select([suspect.far], [], [], 0.2)[0])
    # Or it would go on sending what was blocked.
    transfers.reset_on_close(suspect.near)
    suspect.near.close()


def _compare(site: Site, first: Suricata, second: Suricata,
             connections: Sequence[Connection]) -> None:
    heading(f"Stopping {first} and taking its port down, then opening 12 more connections")
    flows = first.stop()
    share = len(flows)
    first.box.namespace.ip("link set dev in down")
    wait_for_health(site.steer, first.box, "down")
    site.steer.wait_for_quiet()
    later = [Connection(site) for _ in range(12)]
    for connection in later:
        connection.talk()
    flows += second.stop()
    confirm(f"each connection was on exactly one sensor: {share} on {first}, and "
            f"{len(flows) - share} on {second}",
            0 < share < len(connections) and sorted(flow["src_port"] for flow in flows)
            == sorted(each.port for each in (*connections, *later)), flows)
    confirm("that sensor saw both of its directions",
            all(flow["flow"]["pkts_toserver"] and flow["flow"]["pkts_toclient"] for flow in flows),
            flows)


def inline_and_tapped(site: Site) -> None:
    """Real Suricata diverts a connection, fails over, and shares traffic between sensors."""
    site.apply("suricata")
    deep = site.stamper("deep1", site.s3)
    pool, sensors = _start(site)
    connections = [Connection(site) for _ in range(CONNECTIONS)]
    alerting = _divert(site, pool, deep, connections)
    [other] = [each for each in pool if each is not alerting]
    _fail_over(site, alerting, other, deep, connections)
    _compare(site, sensors[0], sensors[1], connections)
    site.steer.call("DELETE", "reactions")
