"""The daemon goes by what each switch has confirmed or been found to hold."""

import shutil

import pytest

from campus import policy
from lab import Lab, wait_until
from lab.detector import Alert

FORWARD, BACKWARD = ["fw", "ids"], ["ids", "fw"]


class Pair:
    """Two switches with a host and a box each, and the daemon's defaults."""

    def __init__(self, lab, **types):
        self.lab, self.types = lab, {"health": {"check": "link"}, **types}
        self.s1, self.s2 = lab.line(2)
        self.h1, self.h2 = lab.host(self.s1), lab.host(self.s2)
        self.fw, self.ids = lab.box("fw1", self.s2, hold=0.02), lab.box("ids1", self.s1, hold=0.02)
        self.steer = lab.serve()

    def document(self, chain, **fields):
        return {"types": [{"name": name, **self.types} for name in FORWARD],
                "middleboxes": self.lab.middleboxes(),
                "policies": [policy(self.h1, self.h2, chain, 5000, name="web", **fields)]}

    def lose(self, switch):
        switch.disconnect()
        wait_until(lambda: not self.steer.switch(switch)["connected"], f"{switch} to be missed")

    def warnings(self):
        return " ".join(self.steer.warnings())


@pytest.fixture
def pair():
    with Lab(separate=True) as lab:
        yield Pair(lab, maxHoldMs=200)


def test_a_switch_that_still_bypasses_a_box_is_not_taken_for_up_to_date():
    with Lab(separate=True) as lab:
        s1, s2 = lab.line(2)
        h1, h2 = lab.host(s1), lab.host(s1)
        box = lab.box("fw1", s2)
        steer = lab.serve()

        def document(on_failure, **keys):
            return {"types": [{"name": "fw", "onFailure": on_failure, "health": {"check": "link"}}],
                    "middleboxes": lab.middleboxes(), "policies": [policy(h1, h2, ["fw"], 5000)],
                    **keys}

        steer.apply(document("bypass"))
        steer.wait_for_network()
        box.ports["in"].down()
        wait_until(lambda: steer.box_states()["fw1"] == "dead", "fw1 to die")
        steer.wait_for_quiet()
        s1.disconnect()
        wait_until(lambda: not steer.switch(s1)["connected"], "s1 to be missed")
        box.ports["in"].up()
        wait_until(lambda: steer.box_states()["fw1"] == "active", "fw1 to recover")
        lab.stream(h1, h2).exchange().check([])

        strict = document("drop", assertions=[{
            "name": "inspected", "match": policy(h1, h2, [], 5000)["match"], "mustVisit": ["fw"]}])
        assert "s1" in steer.request("PUT", "policy", strict).expect(503).json["detail"]
        for _ in "forced", "unchanged":
            assert [each["message"] for each in steer.apply(strict, force=True)["findings"]
                    if each["kind"] == "incomplete"] == [
                "switch s1 missed a change and is cut off until it has caught up; its own hosts"
                " still follow its old flows"]
        s1.connect()
        steer.wait_for_network()
        lab.stream(h1, h2).exchange().check(["fw"])


def test_only_what_an_absent_switch_already_holds_is_done_without_it(pair):
    steer = pair.steer
    reactions = {"reactions": [{"name": "cut", "action": "drop"}]}
    steer.apply({**pair.document(FORWARD), **reactions})
    steer.wait_for_network()
    pair.lose(pair.s1)
    answer = steer.apply({**pair.document(FORWARD, description="reworded"), **reactions})
    assert answer["changed"] and not answer["findings"]
    steer.request("POST", "middleboxes/ids1/drain").expect(503)

    stream = pair.lab.stream(pair.h1, pair.h2, connections=1)
    alert = Alert(pair.h1.ip, stream.source_ports[0], pair.h2.ip, 5000)
    (outcome,) = steer.call("POST", "alerts", alert.record)
    assert outcome["result"] == "pending" and "s1 is not connected" in outcome["detail"]
    assert [each["state"] for each in steer.get("reactions")] == ["pending"]
    pair.s1.connect()
    wait_until(lambda: steer.get("reactions")[0]["state"] == "active", "the drop")
    assert stream.blocked()

    pair.lose(pair.s1)
    assert "s1 is not connected" in steer.request("DELETE", "reactions").expect(503).text


@pytest.mark.parametrize("tracked, late", [
    pytest.param(False, False, id="untracked-together"),
    pytest.param(True, True, id="tracked-one-late"),
    pytest.param(True, False, id="tracked-together", marks=pytest.mark.full_only),
    pytest.param(False, True, id="untracked-one-late", marks=pytest.mark.full_only)])
def test_a_restored_backup_is_brought_in_behind_a_fence(pair, tracked, late):
    steer, backup = pair.steer, pair.lab.folder / "backup"
    steer.apply(pair.document(FORWARD, tracked=tracked))
    steer.wait_for_network()
    steer.stop()
    shutil.copytree(steer.data, backup)
    steer.start()
    pair.s1.connect(), pair.s2.connect()
    steer.apply(pair.document(BACKWARD, tracked=tracked))
    stream = pair.lab.stream(pair.h1, pair.h2)
    with stream.flowing(400) as report:
        report.wait_for()
        steer.stop()
        if late:
            pair.s2.disconnect()
        shutil.rmtree(steer.data)
        backup.rename(steer.data)
        steer.start()
        wait_until(lambda: "s1 holds flows that the store does not know" in steer.log(), "it")
        if late:
            steer.wait_for_quiet(1)
            pair.s2.connect()
        steer.wait_for_network()
        report.wait_for()
    report.check(FORWARD, BACKWARD, lossless=False)
    stream.exchange().check(FORWARD)
    # Conntrack entries from the versions that were discarded do not count in the ones to come.
    idle = pair.lab.stream(pair.h1, pair.h2)
    steer.apply(pair.document(["ids"], tracked=tracked))
    stream.exchange().check(["ids"]), idle.exchange().check(["ids"])


def test_an_empty_store_leaves_programmed_switches_alone_until_the_first_apply(pair):
    steer = pair.steer
    steer.apply(pair.document(FORWARD))
    steer.wait_for_network()
    stream = pair.lab.stream(pair.h1, pair.h2)
    with stream.flowing() as report:
        steer.stop()
        shutil.rmtree(steer.data)
        for _ in "empty", "still empty":
            steer.restart()
            wait_until(lambda: pair.warnings().count("left alone until the first apply") == 2, "it")
            steer.wait_for_quiet()
            assert steer.flow_mods_sent() == 0
    report.check(FORWARD)
    with stream.flowing(400) as report:
        assert not steer.apply(pair.document(BACKWARD))["findings"]
        done = max(report.sent.values())
        steer.wait_for_network()
        report.wait_for()
    report.check(FORWARD, BACKWARD, lossless=False)
    report.since(done).check(BACKWARD, lossless=False)
    assert not pair.warnings()
