"""Reactions to what an intrusion detector writes in its log."""

import json
import time
from dataclasses import replace

from ..console import confirm, heading, show
from ..detector import Alert, Detector, in_force
from ..hosts import Host
from ..report import Report
from ..streams import Stream
from ..waiting import wait_until
from .site import Site

USUAL = ["fw", "ids"]


def _begin(site: Site, example: str, log: str) -> Detector:
    site.apply(example)
    switches = {"fw1": site.s1, "ids1": site.s2, "deep1": site.s3}
    for name in site.steer.box_states():
        site.stamper(name, switches[name])
    site.settle()
    heading(f"Running steer-agent watch {log}")
    detector = Detector(site.steer, site.lab.folder / log)
    site.cleanup.callback(detector.close)
    return detector


def _connection(site: Site, server: Host, sid: int = 1000001,
                severity: int = 1) -> tuple[Stream, Alert]:
    """A live connection, and an alert about it."""
    stream = site.lab.stream(site.client, server, connections=1)
    stream.exchange().check(USUAL)
    return stream, Alert(site.client.ip, stream.source_ports[0], server.ip, 5000, sid, severity)


def _raise(detector: Detector, line: str) -> None:
    heading("The detector writes")
    show(line)
    detector.write(line)


def _steer(site: Site, *words: object) -> str:
    heading(" ".join(map(str, ("steer", *words))))
    output = site.steer.cli(*words).stdout
    show(output)
    return output


def _wait_for_chain(flowing: Report, chain: list[str]) -> None:
    def taken() -> bool:
        return bool(flowing.replies) and list(flowing.replies[-1].types) == chain[::-1]

    wait_until(taken, f"the connection to cross {chain}", 60)


def drop(site: Site) -> None:
    """An alert in eve.json stops one live connection, and only for a while."""
    detector = _begin(site, "alert-drop", "eve.json")
    suspect, alert = _connection(site, site.server)
    bystander, other = _connection(site, site.server, severity=3)
    with bystander.flowing(50) as untouched:
        detector.write(json.dumps({"event_type": "stats"}) + "\n" + other.eve())
        _raise(detector, alert.eve())

        def stopped() -> bool:
            detector.write(alert.eve())
            return suspect.blocked() and not suspect.push(patience=0.5).replies

        wait_until(stopped, "the connection to stop", 60)
        confirm("the connection stops, in both directions, while its alerts go on", stopped())
        in_force(site.steer, 0)
        wait_until(lambda: not suspect.blocked(), "the connection to come back")
        confirm("it comes back when the reaction expires", suspect.exchange().check(USUAL))
    confirm("another between the same hosts loses nothing", untouched.check(USUAL))


def source(site: Site) -> None:
    """Snort's fast log shuts a sender out, through a rotation, a flood and a restart."""
    detector = _begin(site, "alert-source", "alert_fast.txt")
    first, alert = _connection(site, site.server)
    second, _ = _connection(site, site.server2)
    servers = site.lab.stream(site.server, site.server2)

    heading("Rotating the log, and writing half a line")
    detector.log.rename(detector.log.with_suffix(".1"))
    line = alert.snort()
    detector.write(replace(alert, src=site.server.ip, dst=site.client.ip).snort() + line[:-3])
    wait_until(lambda: bool(site.steer.get("status")["reactions"]["outcomes"].get("exempt")),
               "the alert about a server")
    confirm("neither an exempt sender nor half a line does anything",
            not site.steer.get("reactions"))
    _raise(detector, line[-3:])
    in_force(site.steer, 1)
    wait_until(first.blocked, "the sender to be shut out")
    confirm("all of the sender's connections stop", second.blocked())

    heading("Truncating the log, then 5,000 alerts about 200 senders")
    detector.log.write_text("")
    detector.wait_to_hear("truncated")
    detector.write("".join(replace(alert, src=f"192.0.2.{n % 200}", src_port=n + 1).snort()
                           for n in range(5000)))
    detector.wait_to_hear("its limit of 50")
    listed = in_force(site.steer, 50)
    confirm("each sender counts once, up to the limit",
            len({each["traffic"] for each in listed}) == 50)
    confirm("the servers go on talking", servers.exchange().check(USUAL))

    heading("Killing the daemon and starting it again")
    site.steer.restart()
    site.settle()
    confirm("the reactions are still in force", len(in_force(site.steer, 50)) and first.blocked())
    _steer(site, "reaction", "lift", "--all")
    detector.write(replace(alert, src="198.51.100.1", sid=1000002).snort())
    wait_until(lambda: "198.51.100.1" in str(site.steer.get("reactions")), "the agent to return")
    wait_until(lambda: not first.blocked(), "the sender to be let in")
    confirm("the sender is back", first.exchange().check(USUAL))


def via(site: Site) -> None:
    """Suricata's fast log sends a live connection through a further box, until that is lifted."""
    detector = _begin(site, "alert-via", "fast.log")
    suspect, alert = _connection(site, site.server, severity=2)
    bystander, _ = _connection(site, site.server)
    closer = USUAL + ["deep"]
    version = site.steer.get("status")["version"]
    with bystander.flowing(50) as untouched, suspect.flowing(100) as flowing:
        _raise(detector, alert.suricata())
        _wait_for_chain(flowing, closer)
        [reaction] = in_force(site.steer, 1)
        confirm("it is listed", "via fw > ids > deep" in _steer(site, "reaction", "list"))
        traced = site.steer.call("POST", "trace",
                                 {"from": str(site.client.port), "packet": alert.packet})
        confirm("trace names it", "look-closer" in traced["policy"] and traced["via"] == closer,
                traced)
        _steer(site, "reaction", "lift", reaction["id"])
        lifted = time.monotonic()
        flowing.wait_for()
    confirm("every datagram crossed exactly one of the two chains",
            flowing.check(USUAL, closer, lossless=False))
    confirm("the policy's chain is back", flowing.since(lifted).check(USUAL))
    confirm("another connection loses nothing", untouched.check(USUAL))
    confirm("no version was made", site.steer.get("status")["version"] == version)


def skip(site: Site) -> None:
    """A bulk flow leaves the detector without loss, except where an assertion forbids it."""
    detector = _begin(site, "alert-skip", "eve.json")
    bulk, alert = _connection(site, site.server, sid=1000003, severity=3)
    guarded, forbidden = _connection(site, site.server2, sid=1000003, severity=3)
    with guarded.flowing(50) as untouched, bulk.flowing(100) as flowing:
        _raise(detector, forbidden.eve() + alert.eve())
        _wait_for_chain(flowing, ["fw"])
        in_force(site.steer, 1)
        flowing.wait_for()
    confirm("the bulk flow now skips the detector, and lost nothing", flowing.check(USUAL, ["fw"]))
    confirm("the flow to the vault is still inspected", untouched.check(USUAL))
    [finding] = site.steer.request("POST", "alerts", forbidden.record).expect(409).json["findings"]
    show(finding["message"])
    confirm("its reaction is refused with a counter-example",
            (finding["kind"], finding["example"]) == ("assertion", forbidden.packet), finding)
