"""A box that only watches."""

from .. import stamps
from ..console import confirm, heading
from ..waiting import wait_until
from .site import Site


def tap(site: Site) -> None:
    """A tap sees both directions, can send nothing, and is not missed when it dies."""
    site.apply("tap")
    site.stamper("fw1", site.s1)
    site.stamper("ids1", site.s3)
    box = site.stamper("tap1", site.s2)
    site.settle()
    sent = site.leaving(box, "out")
    stream = site.lab.stream(site.client, site.server)

    heading("Sending 16 datagrams, while the tap sends every copy back into the network")
    report = stream.exchange(2)
    wait_until(lambda: len(box.ip_frames()) >= 32, "a copy of every request and reply")
    for side, what, stamp in (("in", "request", "fw1:in"), ("out", "reply", "ids1:out")):
        trails = [stamps.trail_of(frame) for frame in box.ip_frames(side)]
        confirm(f"`{side}` got each {what} as it was after {stamp.partition(':')[0]}",
                trails == [(stamp,)] * 16, trails)
    wait_until(lambda: sum(frame.is_ip for frame in sent) == 16, "the tap to send its copies")
    report.check(["fw", "ids"])

    heading("Unplugging the tap under traffic")
    with stream.flowing() as flowing:
        flowing.wait_for()
        for port in box.ports.values():
            port.down()
        wait_until(lambda: site.steer.box_states()["tap1"] == "dead", "steer to notice")
        site.steer.wait_for_quiet()
        flowing.wait_for()
    confirm(f"none of {len(flowing.sent)} datagrams was lost",
            not flowing.settle(5).lost, flowing)
    confirm("nothing that the tap sent was ever delivered",
            not report.violations(["fw", "ids"]) + flowing.violations(["fw", "ids"]), flowing)
