"""Three controllers on three members of etcd, and the loss of either kind."""

import json
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import durable
from campus import CACHE_LAG_MS, HOLD, MAX_HOLD_MS, policy
from lab import Lab, wait_until
from lab.cluster import Cluster
from lab.health import start_agent, wait_for_health, wait_for_paths

OLD, LONGER, REORDERED = ["fw", "ids"], ["fw", "dpi", "ids"], ["ids", "fw"]
# Long enough that a busy machine does not depose a leader.
LEASE_SECONDS = 4


class Site:
    def __init__(self, lab):
        self.lab = lab
        s1, s2 = lab.switch("OpenFlow13"), lab.switch("OpenFlow14")
        lab.link(s1, s2)
        self.h1, self.h2 = lab.host(s1), lab.host(s2)
        for name, switch in dict(fw1=s1, fw2=s2, ids1=s2, dpi1=s1).items():
            lab.box(name, switch, hold=HOLD)
        lab.bridge("nat1", s2)
        self.cluster = Cluster(lab, "--cache-lag-ms", CACHE_LAG_MS,
                               "--lease-seconds", LEASE_SECONDS)

    def document(self, chain, hold_ms=MAX_HOLD_MS):
        return {"types": [{"name": name, "maxHoldMs": hold_ms, "health": {"check": "link"}}
                          for name in LONGER] + [durable.NAT],
                "middleboxes": self.lab.middleboxes(), "reactions": [durable.REACTION],
                "policies": [policy(self.h1, self.h2, chain, 5000, name="web"),
                             policy(self.h1, self.h2, ["dpi"], 6000, name="other"),
                             durable.TRANSLATED]}

    def apply(self, member, chain, **settings):
        """Tries again while there is no leader, as a client would."""
        document = self.document(chain, **settings)

        def applied():
            answer = member.request("PUT", "policy", document).expect(200, 503)
            return answer.status == 200 and answer.json

        return wait_until(applied, "a change to be taken", 90)

    def begin_change(self, pool, leader, chain):
        """Returns the answer's future once a slow change is past the point of no return."""
        self.apply(leader, OLD, hold_ms=1000)
        answer = pool.submit(self.cluster.followers()[0].request, "PUT", "policy",
                             self.document(chain, hold_ms=1000))
        wait_until(lambda: leader.get("status")["rollout"] not in (None, "stage"),
                   "the change to be under way", 60, 0.1)
        return answer

    def stream(self, port=5000):
        return self.lab.stream(self.h1, self.h2, port)

    def flows(self):
        return [flow for switch in self.lab.switches for flow in switch.flows()
                if "timeout" not in flow.match]

    def roles(self, switch):
        """By the port of each controller."""
        rows = switch.ovs.vsctl("--format=csv", "--no-headings", "--data=bare",
                                "--columns=_uuid,target,role", "list", "Controller")
        own = switch.ovs.vsctl("get", "Bridge", switch.name, "controller")
        return {int(target.rpartition(":")[2]): role
                for uuid, target, role in (row.split(",") for row in rows.splitlines())
                if uuid in own}


@pytest.fixture(scope="module")
def shared_site():
    with Lab() as lab:
        yield Site(lab)


@pytest.fixture
def site(shared_site):
    shared_site.cluster.revive(at_least=2)
    leader = shared_site.cluster.leader()
    shared_site.apply(leader, OLD)
    leader.wait_for_network()
    yield shared_site
    shared_site.lab.traffic.reset()
    shared_site.cluster.etcd.signal(signal.SIGCONT)
    for member in shared_site.cluster.members:
        member.thaw()
        assert "internal error" not in member.log() and "unexpected failure" not in member.log()


def test_any_member_serves_the_whole_api(site):
    site.cluster.revive()
    leader, (first, second) = site.cluster.leader(), site.cluster.followers()
    with site.lab.control.open_socket(kind=socket.SOCK_STREAM) as reader:
        reader.settimeout(60)
        reader.connect(("127.0.0.1", second.api_port))
        reader.sendall(b"GET /api/v1/events HTTP/1.1\r\n\r\n")
        lines = iter(reader.makefile())
        assert "200" in next(lines)
        next(line for line in lines if line.startswith(": steer events"))
        version = site.apply(first, LONGER)["version"]
        next(line for line in lines if f"version {version} is in force" in line)
    site.stream().exchange().check(LONGER)
    for member in site.cluster.members:
        answer = member.request("GET", "policies/web", headers={"Accept": "application/yaml"})
        assert (answer.headers["ETag"], "dpi" in answer.text) == (f'"{version}"', True)
        assert member.request("HEAD", "policy").expect(200).headers["Content-Length"] != "0"
        assert "<html" in member.request("GET", "/").expect(200).text
        member.request("PUT", "policies/web", {}, {"If-Match": '"0"'}).expect(412)
        assert "a|b c" in member.request("GET", "policies/a|b%20c").expect(404).json["detail"]
    shown = second.cli("cluster").stdout
    assert f"Leader    {leader.url}" in shown and shown.count("Member") == 3
    second.cli("rollback")
    site.stream().exchange().check(OLD)
    roles = {each.openflow_port: "master" if each is leader else "slave"
             for each in site.cluster.members}
    wait_until(lambda: all(site.roles(switch) == roles for switch in site.lab.switches),
               "each switch to have one master", 60, 0.2)


@pytest.mark.parametrize("chain", [LONGER, REORDERED], ids=["insert", "reorder"])
def test_a_leader_killed_in_mid_rollout_loses_no_change_and_no_frame(site, chain):
    leader, follower = site.cluster.leader(), site.cluster.followers()[-1]
    since = {member: len(member.log()) for member in site.cluster.running()}
    before, created = leader.get("cluster")["generation"], durable.create(follower)
    with (site.stream(6000).flowing(100) as bystander, site.stream().flowing(100) as report,
          ThreadPoolExecutor(1) as pool):
        report.wait_for(10)
        answer = site.begin_change(pool, leader, chain)
        history = leader.get("versions")
        leader.kill()
        answer.result().expect(200, 503)
        heir = site.cluster.leader()
        wait_until(lambda: "finished the interrupted change" in heir.log()[since[heir]:],
                   "the next leader to finish the change", 90)
        heir.wait_for_quiet()
        assert follower.get("policies/web")["via"] == chain
        report.wait_for(10)
    # A class that is paused for a reorder waits for the next leader.
    report.check(OLD, chain, lossless=chain == LONGER)
    bystander.check(["dpi"]).paths()
    site.stream().exchange().check(chain)
    kept = {(each["version"], each["time"]) for each in follower.get("versions")}
    assert kept >= {(each["version"], each["time"]) for each in history}
    assert follower.get("cluster")["generation"] > before
    assert durable.read(follower) == created
    site.apply(follower, chain[:1])
    site.stream().exchange().check(chain[:1])


def test_a_leader_killed_in_the_first_stage_loses_only_the_change_that_had_no_answer(site):
    leader, follower = site.cluster.leader(), site.cluster.followers()[-1]
    ovs = site.lab.switches[0].ovs
    # Both are short rollouts, and are stored as edits.
    kept, lost = (policy(site.h1, site.h2, ["dpi"], port, name=f"p{port}") for port in (7000, 7001))
    follower.call("PUT", "policies/p7000", kept)
    with site.stream().flowing(100) as report, ThreadPoolExecutor(1) as pool:
        report.wait_for(10)
        ovs.freeze()
        try:
            answer = pool.submit(follower.request, "PUT", "policies/p7001", lost)
            wait_until(lambda: leader.get("status")["rollout"] == "stage", "the first stage")
            leader.kill()
        finally:
            ovs.thaw()
        answer.result().expect(503)
        site.cluster.leader().wait_for_network()
        report.wait_for(10)
    report.check(OLD)
    assert "it was interrupted" in site.cluster.leader().log()
    follower.request("GET", "policies/p7001").expect(404)
    site.stream(7000).exchange().check(["dpi"])
    assert site.stream(7001).blocked()


def test_a_paused_leader_changes_nothing_when_it_wakes(site):
    old, follower = site.cluster.leader(), site.cluster.followers()[0]
    deposals = old.log().count("no longer leads")
    with ThreadPoolExecutor(1) as pool:
        answer = site.begin_change(pool, old, LONGER)
        old.freeze()
        answer.result().expect(200, 503)
    new = site.cluster.leader(without=old)
    version = site.apply(follower, ["ids"])["version"]
    new.wait_for_quiet()
    flows, since = sorted(map(str, site.flows())), time.monotonic()
    with site.stream().flowing(100) as report:
        # While etcd is silent too, only the switches stand in the old leader's way.
        site.cluster.etcd.signal(signal.SIGSTOP)
        old.thaw()
        wait_until(lambda: old.get("cluster")["trouble"], "the old leader to miss etcd", 60)
        old.request("PUT", "policy", site.document(REORDERED)).expect(503)
        site.cluster.etcd.signal(signal.SIGCONT)
        wait_until(lambda: old.log().count("no longer leads: ") > deposals, "it to step down", 60)
        site.cluster.leader().wait_for_network()
        report.wait_for()
    report.check(["ids"])
    elapsed = time.monotonic() - since
    assert sorted(map(str, site.flows())) == flows
    assert not [str(flow) for flow in site.flows() if flow.age < elapsed]
    assert (old.get("status")["version"], old.get("policies/web")["via"]) == (version, ["ids"])


def test_without_a_quorum_traffic_flows_and_changes_are_refused(site):
    etcd, members, fw1 = site.cluster.etcd, site.cluster.running(), site.lab.boxes["fw1"]
    stream = site.stream()
    with stream.flowing(100) as report:
        etcd.processes[0].kill()
        version = site.apply(members[0], LONGER)["version"]
        site.cluster.leader().wait_for_network()
        etcd.processes[1].kill()
        wait_until(lambda: all(each.get("cluster")["trouble"] for each in members),
                   "every member to miss the quorum", 60)
        for member in members:
            refusal = member.request("PUT", "policy", site.document(OLD)).expect(503)
            assert "no quorum" in refusal.json["detail"]
            # Not even one that would change nothing, which only a leader could know.
            member.request("PUT", "policy", site.document(LONGER)).expect(503)
            member.request("DELETE", "reactions").expect(503)
            status = member.request("GET", "status").expect(200)
            assert status.json["version"] == version and status.headers["Steer-Stale"]
        report.wait_for()
    report.check(OLD, LONGER)
    fw1.ports["in"].down()
    wait_for_paths(stream, avoiding=[fw1])
    fw1.ports["in"].up()
    etcd.start(0, 1)
    assert site.apply(members[1], OLD)["version"] == version + 1


def test_a_hung_etcd_stops_no_failover_no_new_port_and_no_tag(site):
    leader, etcd, fw1 = site.cluster.leader(), site.cluster.etcd, site.lab.boxes["fw1"]
    leader.call("PUT", "policies/guests", {"match": {"proto": "udp", "dstPort": 8000}, "via": OLD})
    renewal = {"tag": durable.create(leader)[1][0]["tag"]}
    etcd.signal(signal.SIGSTOP)
    lease_ends = time.monotonic() + LEASE_SECONDS
    guest = site.lab.stream(site.lab.host(site.lab.switches[0]), site.h2, 8000)
    fw1.ports["in"].down()
    wait_for_health(leader, fw1, "down")
    wait_for_paths(guest, avoiding=[fw1])
    fw1.ports["in"].up()

    # Once its lease is out, only the box's switch can tell it that it has not been replaced.
    wait_until(lambda: time.monotonic() > lease_ends and leader.get("cluster")["trouble"],
               "the leader to miss etcd", 60, 0.1)
    leader.call("POST", "middleboxes/nat1/tags/consume", renewal)
    site.lab.switches[1].ovs.freeze()
    try:
        leader.request("POST", "middleboxes/nat1/tags/consume", renewal).expect(503)
    finally:
        site.lab.switches[1].ovs.thaw()
    etcd.signal(signal.SIGCONT)
    site.apply(leader, OLD)


def test_with_no_leader_and_no_etcd_a_member_answers_from_its_copy(site):
    leader, follower, etcd = site.cluster.leader(), site.cluster.followers()[0], site.cluster.etcd

    def read(path):
        return follower.request("GET", path, headers={"Cache-Control": "max-stale"})

    version = site.apply(leader, LONGER)["version"]
    paths = "policy", "policies/web", "versions", f"versions/{version - 1}", "types/fw/health"
    known = {path: read(path).expect(200) for path in paths}
    assert not any("Steer-Stale" in answer.headers for answer in known.values())
    # A paused leader takes connections and never answers, and none can be chosen in its place.
    leader.freeze()
    etcd.processes[0].signal(signal.SIGSTOP)
    etcd.processes[1].signal(signal.SIGSTOP)
    with ThreadPoolExecutor(1) as pool:
        change = pool.submit(follower.request, "DELETE", "policies/absent")
        wait_until(lambda: read("status").expect(200).json["version"] == version, "the copy", 60)
        export = follower.cli("export", "--api", f"{leader.url},{follower.url}")
        assert "may be out of date" in export.stderr
        assert json.loads(export.stdout) == known["policy"].json
        assert "no quorum" in change.result().expect(503).json["detail"]

    etcd.signal(signal.SIGSTOP)
    leader.kill()
    for path, before in known.items():
        answer = read(path).expect(200)
        assert (answer.text, answer.headers["ETag"]) == (before.text, before.headers["ETag"])
        assert "no quorum" in answer.headers["Steer-Stale"]
    assert {box["state"] for box in read("middleboxes").json} == {"unknown"}
    read("policies/absent").expect(404)
    assert "no quorum" in read("switches").expect(503).json["detail"]
    follower.request("GET", "policy", headers={"Cache-Control": "no-cache"}).expect(503)
    status = follower.cli("status")
    assert "no leader answers" in status.stdout and "0 of 2 connected" in status.stdout
    site.stream().exchange().check(LONGER)
    etcd.signal(signal.SIGCONT)
    assert site.apply(follower, OLD)["version"] == version + 1


def test_an_agent_and_the_command_line_move_on_from_a_member_that_stops(site):
    leader, follower = site.cluster.leader(), site.cluster.followers()[0]
    both, box = f"{leader.url},{follower.url}", site.lab.boxes["fw2"]
    agent = start_agent(site.lab.control, site.lab.folder, box, "--api", both)
    wait_for_health(follower, box, "up", "link+agent")
    assert leader.stop() == 0
    assert "fw2" in follower.cli("middlebox", "list", "--api", both).stdout
    site.cluster.leader().wait_for_network()
    agent.signal(signal.SIGTERM)
    assert agent.wait() == 0
    assert follower.get("middleboxes/fw2")["state"] == "draining"
    follower.call("POST", "middleboxes/fw2/resume")
