"""Steps the daemon's wall clock, and only that. The machine's clock is never set."""

import glob
import time
from datetime import datetime

import pytest

from campus import policy
from lab import Daemon, wait_until
from lab.detector import Alert, in_force

HOUR = 3600
REACTIONS = [{"name": "brief", "on": {"sid": 1}, "skip": ["ids"], "forSeconds": 3},
             {"name": "watch", "on": {"sid": 2}, "via": ["ids", "fw"]},
             {"name": "long", "on": {"sid": 3}, "action": "drop", "forSeconds": 600},
             {"name": "short", "on": {"sid": 4}, "action": "drop", "forSeconds": 3}]


class Site:
    def __init__(self, lab):
        self.lab = lab
        self.s1, self.s2 = lab.line(2)
        self.h1, self.h2 = lab.host(self.s1), lab.host(self.s2)
        lab.box("fw1", self.s2)
        lab.box("ids1", self.s2)
        self._offset = lab.folder / "offset"
        self.set_clock(0)
        [library] = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
        faked = ("env", f"LD_PRELOAD={library}", f"FAKETIME_TIMESTAMP_FILE={self._offset}",
                 "FAKETIME_CACHE_DURATION=1", "FAKETIME_DONT_FAKE_MONOTONIC=1",
                 "FAKETIME_FORCE_MONOTONIC_FIX=0", "NO_FAKE_STAT=1")
        self.steer = Daemon(lab.control, lab.folder, (), lab.switches, lab.links, lab.hosts,
                            under=faked)
        self.apply(["fw", "ids"])
        self.steer.wait_for_network()

    def apply(self, chain, **query):
        self.steer.apply({"middleboxes": self.lab.middleboxes(), "reactions": REACTIONS,
                          "policies": [policy(self.h1, self.h2, chain)]}, **query)

    def set_clock(self, seconds):
        draft = self._offset.with_suffix(".new")
        draft.write_text(f"{seconds:+d}\n")
        draft.replace(self._offset)

    def step_clock(self, seconds):
        self.set_clock(seconds)
        wait_until(lambda: abs(ahead(self.steer.get("counters")["time"]) - seconds) < 60,
                   "the daemon's wall clock to step")

    def react(self, sid, stream):
        alert = Alert(self.h1.ip, stream.source_ports[0], self.h2.ip, 5000, sid=sid)
        return [each["result"] for each in self.steer.call("POST", "alerts", alert.record)]

    def stream(self):
        return self.lab.stream(self.h1, self.h2, connections=1)

    def reactions(self):
        return {each["reaction"]: each for each in self.steer.get("reactions")}

    def has_stored(self, text):
        return any(text.encode() in file.read_bytes() for file in self.steer.data.glob("*.db*"))


def ahead(instant):
    """How many seconds an instant of the API lies after the machine's time."""
    return datetime.fromisoformat(instant[:19] + "+00:00").timestamp() - time.time()


@pytest.fixture
def site(lab):
    return Site(lab)


def test_a_step_back_stretches_no_reaction_and_no_retry(site):
    skipping, watched = site.stream(), site.stream()
    assert site.react(1, skipping) == ["applied"]
    site.s2.disconnect()
    wait_until(lambda: not site.steer.switch(site.s2)["connected"], "s2 to be missed")
    assert site.react(2, watched) == ["pending"]
    site.step_clock(-HOUR)
    site.s2.connect()
    in_force(site.steer, 1)
    site.steer.wait_for_network()
    skipping.exchange().check(["fw", "ids"])
    watched.exchange().check(["ids", "fw"])


def test_deadlines_and_event_ids_outlast_steps_and_restarts(site):
    assert site.react(3, site.stream()) == ["applied"]
    site.step_clock(HOUR)
    until = site.reactions()["long"]["until"]
    assert HOUR + 400 < ahead(until) <= HOUR + 600
    wait_until(lambda: site.has_stored(until[:19]), "the deadline to be stored by the new time")
    assert site.react(4, site.stream()) == ["applied"]
    last_id = site.steer.get("status")["events"][-1]["id"]

    site.steer.kill()
    site.set_clock(-HOUR)
    site.steer.start()
    wait_until(lambda: list(site.reactions()) == ["long"], "the short reaction alone to end")
    assert -HOUR + 400 < ahead(site.reactions()["long"]["until"]) <= -HOUR + 600
    site.steer.wait_for_network()
    assert last_id < site.steer.get("status")["events"][0]["id"] < 2 ** 53


def test_a_keep_period_is_neither_cut_nor_stretched(site):
    site.apply(["fw"], existing="keep", keepSeconds=600)
    site.step_clock(HOUR)
    until = site.steer.get("status")["kept"]["until"]
    assert HOUR + 400 < ahead(until) <= HOUR + 600
    wait_until(lambda: site.has_stored(until[:19]), "the deadline to be stored by the new time")

    site.steer.kill()
    site.set_clock(-HOUR)
    site.steer.start()
    assert -HOUR + 400 < ahead(site.steer.get("status")["kept"]["until"]) <= -HOUR + 600
