"""The promise holds through reactions. examples/boxes/alert-* show them from the agent's side."""

import json
import time
from contextlib import closing

from campus import both_families, every_campus, findings, policy
from lab import wait_until
from lab.detector import Alert, Detector, in_force


def alert_on(stream, client, server, v6=False, **rule):
    return Alert(client.address(v6), stream.source_ports[0], server.address(v6), 5000, **rule)


def react(net, alert):
    return [each["result"] for each in net.steer.call("POST", "alerts", alert.record)]


@every_campus
def test_a_reaction_that_reorders_unmodified_boxes_skips_none(net):
    old, new = ["fw", "ids"], ["ids", "fw"]
    net.apply(policy(net.h1, net.h2, old), reactions=[{"name": "turn", "via": new}])
    suspect, others = net.stream(net.h1, net.h2, connections=1), net.stream(net.h1, net.h2)
    history = net.steer.get("versions"), net.steer.get("policy")
    with suspect.flowing() as flowing, others.flowing(100) as bystanders:
        flowing.wait_for()
        # As a detector reports a match in a reply.
        reply = Alert(net.h2.ip, 5000, net.h1.ip, suspect.source_ports[0])
        assert react(net, reply) == ["applied"]
        applied = time.monotonic()
        flowing.wait_for()
        during = flowing.since(applied).requests
        assert react(net, alert_on(suspect, net.h1, net.h2)) == ["duplicate"]
        assert (net.steer.get("versions"), net.steer.get("policy")) == history
        net.steer.call("DELETE", "reactions")
        lifted = time.monotonic()
        flowing.wait_for()
    assert {each.types for each in during} == {tuple(new)}
    flowing.check(old, new, lossless=False)
    flowing.since(lifted).check(old)
    bystanders.check(old).paths()


@both_families
def test_fragments_do_not_get_round_a_drop(net, v6):
    net.apply(policy(net.h1, net.h2, ["fw"]), reactions=[{"name": "cut", "action": "drop"}])
    stream = net.stream(net.h1, net.h2, connections=1, v6=v6, size=3000)
    wait_until(lambda: not stream.blocked(), "fragments to get through")
    alert = alert_on(stream, net.h1, net.h2, v6)
    assert react(net, alert) == ["applied"]
    wait_until(stream.blocked, "the drop to take hold")
    assert not stream.exchange(5, patience=0.5).requests
    net.stream(net.h1, net.h2, v6=v6).exchange().check(["fw"])
    traced = net.steer.call("POST", "trace", {"from": str(net.h1.port), "packet": alert.packet})
    assert traced["outcome"] == "dropped" and "reaction cut" in traced["reason"]
    net.steer.call("DELETE", "reactions")


def test_a_diverted_source_gains_nothing_and_outlasts_a_restart_and_an_edit(net):
    reactions = [{"name": "watch", "scope": "source", "via": ["fw", "dpi"]}]
    policies = [policy(net.h1, net.h2, ["fw"]), policy(net.h3, net.h2, ["fw"]),
                policy(net.h1, net.h2, [], 5001, action="drop")]
    net.apply(*policies, reactions=reactions)
    allowed, neighbour = net.stream(net.h1, net.h2), net.stream(net.h3, net.h2)
    forbidden = [net.stream(net.h1, net.h2, 5001), net.stream(net.h1, net.h4),
                 net.stream(net.h2, net.h1, 5002)]
    assert react(net, alert_on(allowed, net.h1, net.h2)) == ["applied"]
    allowed.exchange().check(["fw", "dpi"])
    assert all(stream.blocked() for stream in forbidden)

    listed = net.steer.get("reactions")
    with allowed.flowing(50) as flowing:
        net.steer.restart()
        net.steer.wait_for_network()
        assert net.steer.get("reactions") == listed
        net.apply(*policies, policy(net.h4, net.h2, ["ids"]), reactions=reactions)
        flowing.wait_for()
    flowing.check(["fw", "dpi"])
    neighbour.exchange().check(["fw"])

    net.apply(*policies)
    assert net.steer.get("reactions") == []
    allowed.exchange().check(["fw"])


def test_a_diversion_expires_and_one_that_an_assertion_forbids_is_refused(net):
    web = policy(net.h1, net.h2, ["fw", "ids"])
    reactions = [{"name": "bulk", "skip": ["ids"], "forSeconds": 2}]
    everywhere = [{"name": "inspected", "mustVisit": ["ids"]}]
    [finding] = findings(net.attempt(web, reactions=reactions, assertions=everywhere), "assertion")
    assert '"bulk"' in finding["message"] and finding["example"]

    net.apply(web, reactions=reactions)
    stream = net.stream(net.h1, net.h2, connections=1)
    with stream.flowing(100) as flowing:
        def skipping():
            react(net, alert_on(stream, net.h1, net.h2))
            return any(each.types == ("fw",) for each in flowing.requests)

        wait_until(skipping, "the detector to be skipped", 60)
        in_force(net.steer, 0)
        wait_until(lambda: flowing.requests[-1].types == ("fw", "ids"), "the detector's return")
    flowing.check(["fw", "ids"], ["fw"])


def test_with_a_switch_absent_a_drop_works_and_a_suspect_waits_for_its_chain(net):
    net.apply(policy(net.h1, net.h2, ["fw"]),
              reactions=[{"name": "cut", "on": {"sid": 1}, "action": "drop"},
                         {"name": "watch", "on": {"sid": 2}, "via": ["fw", "dpi"]}])
    cut, watched, other = (net.stream(net.h1, net.h2, connections=1) for _ in range(3))
    net.s2.disconnect()
    wait_until(lambda: not net.steer.switch(net.s2)["connected"], "s2 to be missed")
    assert react(net, alert_on(cut, net.h1, net.h2, sid=1)) == ["applied"]
    assert react(net, alert_on(watched, net.h1, net.h2, sid=2)) == ["pending"]
    assert [each["state"] for each in net.steer.get("reactions")] == ["active", "held"]
    assert "s2" in net.steer.get("status")["reactions"]["trouble"]
    wait_until(lambda: cut.blocked() and watched.blocked(), "both to stop")
    net.steer.apply(net.document(
        policy(net.h1, net.h2, ["fw"]),
        reactions=[{"name": name, "on": {"sid": sid}, "via": ["fw", "dpi"]}
                   for name, sid in (("cut", 1), ("watch", 2))]))
    assert cut.blocked(), "a drop that has become a chain must wait for it"
    net.s2.connect()
    in_force(net.steer, 2)
    net.steer.wait_for_network()
    cut.exchange().check(["fw", "dpi"])
    watched.exchange().check(["fw", "dpi"])
    other.exchange().check(["fw"])
    net.steer.call("DELETE", "reactions")


def test_an_alert_on_a_response_stops_the_opener_and_never_the_server(net, tmp_path):
    net.apply(policy(net.h1, net.h2, ["fw"]), policy(net.h1, net.h4, ["fw"]),
              policy(net.h3, net.h2, ["fw"]),
              reactions=[{"name": "guessers", "scope": "opener", "action": "drop"}])
    client, elsewhere = net.stream(net.h1, net.h2), net.stream(net.h1, net.h4)
    customer = net.stream(net.h3, net.h2)
    response = Alert(net.h2.ip, 5000, net.h1.ip, client.source_ports[0])
    header = "Mar 14 09:26:53 ids suricata[12]: "
    eve = json.dumps({**response.record, "direction": "to_client"})
    snort = json.dumps({"proto": "UDP", "dir": "S2C", "src_ap": f"{net.h2.ip}:5000",
                        "dst_ap": f"{net.h1.ip}:{response.dst_port}", "rule": "1:404:1"})
    with closing(Detector(net.steer, tmp_path / "syslog")) as detector:
        detector.write(f"{header}[1:404:1] not found [Priority: 2] {{UDP}} "
                       f"{net.h2.ip}:5000 -> {net.h1.ip}:{response.dst_port}\n")
        detector.wait_to_hear("does not say which host opened the connection")
        assert net.steer.get("reactions") == []
        for line in header + eve, snort:
            client.exchange().check(["fw"])
            detector.write(line + "\n")
            [listed] = in_force(net.steer, 1)
            assert (listed["scope"], listed["traffic"]) == ("opener", net.h1.ip)
            wait_until(lambda: client.blocked() and elsewhere.blocked(), "the opener to stop")
            customer.exchange().check(["fw"])
            net.steer.call("DELETE", "reactions")


def test_a_diverted_opener_outlasts_a_restart_but_not_a_change_of_scope(net):
    policies = policy(net.h1, net.h2, ["fw"]), policy(net.h3, net.h2, ["fw"])
    watch = {"name": "watch", "via": ["fw", "dpi"]}
    net.apply(*policies, reactions=[watch])
    client, customer = net.stream(net.h1, net.h2), net.stream(net.h3, net.h2)
    response = {**Alert(net.h2.ip, 5000, net.h1.ip, 999).record, "flow": {"src_ip": net.h1.ip}}
    assert net.steer.call("POST", "alerts", response)[0]["result"] == "applied"
    with customer.flowing() as flowing:
        flowing.wait_for()
        net.apply(*policies, reactions=[{**watch, "scope": "opener"}])
        in_force(net.steer, 0)
        assert net.steer.call("POST", "alerts", response)[0]["result"] == "applied"
        net.steer.restart()
        net.steer.wait_for_network()
        in_force(net.steer, 1)
        client.exchange().check(["fw", "dpi"])
    flowing.check(["fw"])
    net.steer.call("DELETE", "reactions")


def test_an_alert_inside_a_tunnel_stops_the_packets_that_carry_it(net):
    net.apply(policy(net.h1, net.h2, ["fw"]), reactions=[{"name": "cut", "action": "drop"}])
    tunnel, other = (net.stream(net.h1, net.h2, connections=1) for _ in range(2))
    outer = {"proto": "UDP", "src_ip": net.h1.ip, "src_port": tunnel.source_ports[0],
             "dest_ip": net.h2.ip, "dest_port": 5000, "depth": 1}
    tunnel.exchange().check(["fw"])
    net.steer.call("POST", "alerts",
                   {**Alert("172.16.0.1", 7, "172.16.0.2", 9).record, "tunnel": outer})
    wait_until(tunnel.blocked, "the tunnel to stop")
    other.exchange().check(["fw"])
    net.steer.call("DELETE", "reactions")


@both_families
def test_an_alert_that_names_only_addresses_takes_hold_of_all_between_them(net, v6):
    net.apply(policy(net.h1, net.h2, ["fw"]), policy(net.h1, net.h4, ["fw"]),
              reactions=[{"name": "cut", "on": {"sid": 1}, "action": "drop"},
                         {"name": "watch", "on": {"sid": 2}, "via": ["fw", "dpi"]},
                         {"name": "bulk", "on": {"sid": 3}, "skip": ["fw"]}])
    between, elsewhere = net.stream(net.h1, net.h2, v6=v6), net.stream(net.h1, net.h4, v6=v6)

    def log(sid):
        line = (f'03/14-09:26:53.589793 [**] [1:{sid}:1] "odd" [**] [Priority: 3] {{IP}} '
                f"{net.h2.address(v6)} -> {net.h1.address(v6)}")
        return net.steer.call("POST", "alerts", line.encode())[0]["result"]

    assert log(3) == "ignored"
    assert log(2) == "applied"
    between.exchange().check(["fw", "dpi"])
    assert log(1) == "applied"
    wait_until(between.blocked, "the drop to take hold")
    elsewhere.exchange().check(["fw"])
    net.steer.call("DELETE", "reactions")
