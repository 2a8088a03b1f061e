"""What traffic does when a box, a link, a switch or the controller fails."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from campus import every_campus, label_and_path
from lab import Lab, lane, wait_until
from lab.health import health_of, wait_for_health, wait_for_paths

MANY = 40


@pytest.fixture
def separate_lab(encap):
    with Lab(separate=True, encap=encap) as lab:
        yield lab


def patient(lab, *types):
    """Every type, with checks that give a box two seconds, so that a busy machine kills none."""
    given = {each["name"]: each for each in types}
    return [{"name": name, "health": {"misses": 20}, **given.get(name, {})}
            for name in sorted({box.type for box in lab.boxes.values()})]


def start(lab, via, types=(), **document):
    """Serves a policy that sends port 5000 along a chain, and waits until probes cross each box."""
    steer = lab.serve()
    steer.apply({"middleboxes": lab.middleboxes(), "policies": [policy(via)], **document,
                 "types": patient(lab, *types)})
    steer.wait_for_network()
    for box in lab.boxes.values():
        wait_for_health(steer, box, "up", "link+wire", "checks pass")
    return steer


def policy(via, port=5000):
    return {"name": f"port-{port}", "match": {"dstPort": port}, "via": via}


def crossing(paths, box):
    return {connection for connection, path in paths.items() if box.name in path}


@pytest.mark.every_lane
def test_connections_leave_an_instance_whose_port_goes_down(net):
    net.apply(policy(["fw"]))
    stream, fw2 = net.stream(net.h1, net.h2, connections=24), net.boxes["fw2"]
    assert crossing(stream.exchange().check(["fw"]).paths(), fw2)
    fw2.ports["in"].down()
    wait_until(lambda: net.steer.box_states()["fw2"] == "dead", "fw2 to die")
    net.steer.wait_for_quiet()
    wait_until(lambda: not stream.exchange().check(["fw"], lossless=False).lost, "the failover")
    assert not crossing(stream.exchange().check(["fw"]).paths(), fw2)
    fw2.ports["in"].up()
    wait_until(lambda: net.steer.box_states()["fw2"] == "active", "fw2 to return", 90)


@every_campus
def test_only_the_dead_instances_connections_move_and_they_stay_moved(lab):
    s1, s2, s3 = lab.ring(3)
    h1, h2 = lab.host(s1), lab.host(s3)
    fw1, _, _ = lab.box("fw1", s2), lab.box("fw2", s2), lab.box("fw3", s3)
    lab.box("ids1", s1), lab.box("ids2", s3)
    steer = start(lab, ["fw", "ids"])
    stream = lab.stream(h1, h2, connections=MANY)
    before = wait_for_paths(stream)
    victims = crossing(before, fw1)
    assert 0 < len(victims) < MANY

    with stream.flowing() as during:
        during.wait_for(MANY)
        fw1.hang()
        wait_for_health(steer, fw1, "down")
        steer.wait_for_quiet()
    # This also gives what was still under way the time to arrive.
    after = stream.exchange(3).check(["fw", "ids"]).paths()
    during.check(["fw", "ids"], lossless=False)
    answered = {each.serial for each in during.replies}
    lost = {place % MANY for place, serial in enumerate(during.sent) if serial not in answered}
    assert lost and lost <= victims

    assert not crossing(after, fw1)
    assert {each for each in before if after[each] != before[each]} == victims
    assert all(after[each][1] == before[each][1] for each in victims)

    fw1.wake()
    wait_for_health(steer, fw1, "up")
    steer.wait_for_quiet()
    assert stream.exchange(3).check(["fw", "ids"]).paths() == after
    fresh = lab.stream(h1, h2, connections=MANY).exchange().check(["fw", "ids"]).paths()
    assert crossing(fresh, fw1)


@label_and_path
def test_a_reply_that_comes_first_finds_the_same_survivor_and_stale_frames_are_dropped(lab):
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    fw1, _, _ = lab.box("fw1", s1), lab.box("fw2", s1), lab.box("fw3", s2)
    steer = start(lab, ["fw"])
    stream = lab.stream(h1, h2, connections=MANY)
    victims = crossing(wait_for_paths(stream), fw1)

    # The box swallows a frame of each of its connections, and dies holding them.
    fw1.seen.clear()
    fw1.hang()
    stale = stream.exchange(patience=0, rate=5000)
    wait_for_health(steer, fw1, "down")
    steer.wait_for_quiet()
    assert fw1.ip_frames()

    pushed = stream.push().check(["fw"]).paths()
    assert not crossing(pushed, fw1)
    assert victims and stream.exchange().check(["fw"]).paths() == pushed

    fw1.wake(release=True)
    wait_for_health(steer, fw1, "up")
    assert [each for each in stale.requests + stale.replies if fw1.name in each.boxes] == []


@label_and_path
def test_a_standby_serves_only_in_place_of_a_dead_instance(lab):
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    fw1, fw2, spare = lab.box("fw1", s1), lab.box("fw2", s1), lab.box("fw3", s2)
    steer = start(lab, ["fw"], middleboxes=[fw1.entry(), fw2.entry(), spare.entry(standby=True)])
    stream = lab.stream(h1, h2, connections=MANY)
    before = wait_for_paths(stream)
    assert not crossing(before, spare)

    fw1.hang()
    after = wait_for_paths(stream, avoiding=[fw1])
    assert crossing(after, spare) == crossing(before, fw1) != set()

    fw1.wake()
    wait_for_health(steer, fw1, "up")
    steer.wait_for_quiet()
    assert stream.exchange().check(["fw"]).paths() == after
    fresh = lab.stream(h1, h2, connections=MANY).exchange().check(["fw"]).paths()
    assert crossing(fresh, fw1) and not crossing(fresh, spare)


@label_and_path
def test_with_none_alive_drop_holds_and_bypass_skips_that_hop_alone(lab):
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    fw, ids, _ = lab.box("fw1", s1), lab.box("ids1", s2), lab.box("log1", s1)
    whole, bypassed = ["fw", "ids", "log"], ["fw", "log"]
    steer = start(lab, whole, types=[{"name": "ids", "onFailure": "bypass"}])
    stream = lab.stream(h1, h2)
    with stream.flowing() as report:
        report.wait_for()
        ids.hang()
        wait_for_health(steer, ids, "down")
        report.wait_for()
    report.check(whole, bypassed, lossless=False)
    steer.wait_for_quiet()
    stream.exchange().check(bypassed)
    assert steer.warnings("bypass", "ids")
    wait_until(lambda: "bypass" in steer.log(), "the warning in the log")

    fw.hang()
    wait_for_health(steer, fw, "down")
    steer.wait_for_quiet()
    assert stream.blocked() and lab.stream(h1, h2).blocked()

    for box in (fw, ids):
        box.wake()
    for box in (fw, ids):
        wait_for_health(steer, box, "up")
    steer.wait_for_quiet()
    stream.exchange().check(whole)
    lab.stream(h1, h2).exchange().check(whole)


@every_campus
def test_ports_and_links_fail_over_with_the_controller_alive_and_dead(lab):
    s1, s2, _ = lab.ring(3)
    h1, h2 = lab.host(s1), lab.host(s2)
    fw1, _ = lab.box("fw1", s2), lab.box("fw2", s2)
    direct = lab.links[0]
    steer = start(lab, ["fw"])
    for controller_dead in (False, True):
        stream = lab.stream(h1, h2, connections=MANY)
        before = wait_for_paths(stream)
        assert crossing(before, fw1)
        if controller_dead:
            steer.kill()
        with stream.flowing() as report:
            report.wait_for()
            direct.a.down()
            report.wait_for(2 * MANY)
        report.check(["fw"], lossless=False)
        assert wait_for_paths(stream) == before

        with stream.flowing() as report:
            fw1.namespace.ip("link set dev out down")
            report.wait_for(2 * MANY)
        report.check(["fw"], lossless=False)
        wait_for_paths(stream, avoiding=[fw1])
        wait_for_paths(lab.stream(h1, h2, connections=MANY), avoiding=[fw1])
        if not controller_dead:
            wait_for_health(steer, fw1, "down", cause="a port is down")
            direct.a.up()
            fw1.namespace.ip("link set dev out up")
            wait_for_health(steer, fw1, "up")
            steer.wait_for_network()


@every_campus
def test_a_lost_control_channel_kills_no_box_and_a_lost_switch_is_left(separate_lab):
    lab = separate_lab
    s1, s2, s3 = lab.ring(3)
    h1, h2 = lab.host(s1), lab.host(s3)
    fw1, fw2, fw3 = lab.box("fw1", s2), lab.box("fw2", s3), lab.box("fw3", s1)
    steer = start(lab, ["fw"])
    stream = lab.stream(h1, h2, connections=MANY)
    before = wait_for_paths(stream)
    assert crossing(before, fw1)

    with stream.flowing() as report:
        s2.disconnect()
        wait_for_health(steer, fw1, "unknown", cause="not connected")
        report.wait_for(300)
    assert report.check(["fw"]).paths() == before

    with stream.flowing() as report:
        s2.ovs.kill()
        for link in lab.links[:2]:
            (link.a if link.a.switch is s2 else link.b).down()
        report.wait_for(300)
    report.check(["fw"], lossless=False)
    after = wait_for_paths(stream, avoiding=[fw1])
    assert {each for each in before if after[each] != before[each]} == crossing(before, fw1)

    # The next failover does not wait for the switch that is gone.
    fw2.hang()
    assert set(wait_for_paths(stream, avoiding=[fw1, fw2]).values()) == {(fw3.name,)}


def test_a_failover_does_not_wait_for_a_rollout(lab):
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    fw1, _ = lab.box("fw1", s1), lab.box("fw2", s2)
    lab.box("a1", s1), lab.box("b1", s2)
    slow = patient(lab, *({"name": name, "maxHoldMs": 5000} for name in "ab"))
    steer = start(lab, ["fw"], types=slow, policies=[policy(["fw"]), policy(["a", "b"], 6000)])
    stream = lab.stream(h1, h2, connections=MANY)
    assert crossing(wait_for_paths(stream), fw1)
    with ThreadPoolExecutor(1) as background:
        reorder = background.submit(
            steer.apply, {"types": slow, "policies": [policy(["fw"]), policy(["b", "a"], 6000)]})
        wait_until(lambda: steer.get("status")["rollout"], "the rollout to begin")
        fw1.hang()
        during = wait_for_paths(stream, avoiding=[fw1])
        assert not reorder.done()
        reorder.result()
    assert stream.exchange().check(["fw"]).paths() == during
    lab.stream(h1, h2, 6000).exchange().check(["b", "a"])


def test_a_paused_controller_or_switch_is_no_evidence_and_a_restart_remembers_the_dead(lab):
    s1, s2 = lab.line(2)
    h1, h2 = lab.host(s1), lab.host(s2)
    boxes = fw1, _ = lab.box("fw1", s1, hold=0.03), lab.box("fw2", s2, hold=0.03)
    asked = lab.box("ids1", s2)
    steer = start(lab, ["fw", "ids"])
    steer.apply({"types": patient(lab, {"name": "ids", "health": {"check": "icmp", "misses": 10}}),
                 "middleboxes": [asked.entry(ip=lab.manage(asked.namespace)[0])],
                 "policies": [policy(["fw", "ids"])]})
    wait_for_health(steer, asked, "up", "icmp")
    verdicts = [health_of(steer, box) for box in (*boxes, asked)]
    stream = lab.stream(h1, h2, connections=MANY)
    before = wait_for_paths(stream)

    with stream.flowing() as report:
        for _ in range(2):
            steer.freeze()
            report.wait_for(320)
            steer.thaw()
            report.wait_for(50)
    assert report.check(["fw", "ids"]).paths() == before
    s1.ovs.freeze()
    if lane.KERNEL:
        time.sleep(2)  # The kernel forwards what it has cached, but no probe gets an answer.
    else:
        assert all(stream.blocked() for _ in range(4))
    s1.ovs.thaw()
    with stream.flowing() as report:
        report.wait_for(100)
    assert [health_of(steer, box) for box in (*boxes, asked)] == verdicts

    fw1.hang()
    after = wait_for_paths(stream, avoiding=[fw1])
    steer.wait_for_quiet()
    with stream.flowing() as report:
        steer.restart()
        wait_for_health(steer, fw1, "down", "link+wire", "probes do not cross")
    assert report.check(["fw", "ids"]).paths() == after
    assert not crossing(lab.stream(h1, h2, connections=MANY).exchange().check(
        ["fw", "ids"]).paths(), fw1)
