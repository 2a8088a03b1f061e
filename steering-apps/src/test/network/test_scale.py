"""Tables stay small, an edit sends little, and a slow switch holds up no other."""

from contextlib import closing

from campus import both_modes, policy
from lab import wait_until
from lab.bench._policies import service
from lab.simulation import Peer, Simulation


def flows(net):
    return net.steer.switch(net.s1)["flows"]


@both_modes
def test_lists_ranges_and_negations_add_up_and_do_not_multiply(net, tracked):
    def rule(name, via, ports, **fields):
        senders, servers = ([f"192.0.{side}.{2 * host}" for host in range(20)] for side in (2, 3))
        return {"name": name, "via": via, "tracked": tracked, **fields, "match": {
            "proto": ["tcp", "udp"], "src": [net.h1.ip, net.h1.ip6, *senders],
            "dst": [net.h2.ip, net.h2.ip6, *servers], "dstPort": ports}}

    plain = policy(net.h1, net.h2, ["dpi"], "5002-5003", priority=1, tracked=tracked)
    net.apply(plain, *(policy(net.h1, net.h2, [via], port, tracked=tracked)
                       for port, via in enumerate(["fw", "ids"], 1)))
    before = flows(net)
    broad = rule("broad", ["fw"], ["1001-6000", "!5005"])
    urgent = rule("urgent", ["ids"], [5001, 5003, 7001], priority=2)
    net.apply(broad, plain, urgent, rule("beside", ["ids"], [7003, 7005]))
    # Multiplied out, the first of them alone would take some 20,000.
    assert flows(net) - before < 1000
    for port, chain in {5000: ["fw"], 5001: ["ids"], 5002: ["dpi"], 5003: ["ids"],
                        7001: ["ids"], 7003: ["ids"]}.items():
        net.stream(net.h1, net.h2, port).exchange().check(chain)
    net.stream(net.h1, net.h2, 5000, v6=True).exchange().check(["fw"])
    assert net.stream(net.h1, net.h2, 5005).blocked()
    assert net.stream(net.h3, net.h2, 5000).blocked()
    assert net.stream(net.h1, net.h4, 5000).blocked()
    assert net.steer.get("audit")["clean"]

    with net.stream(net.h1, net.h2, 5001).flowing() as report:
        net.apply(broad, plain, rule("urgent", ["ids"], [5000, 5001], priority=2))
    report.check(["ids"])
    net.stream(net.h1, net.h2, 5003).exchange().check(["dpi"])


def test_one_policy_more_costs_the_same_flow_mods_however_many_there_are(net):
    added = {"match": {"proto": "udp", "dst": net.h2.ip, "dstPort": 5000}, "via": ["fw"]}
    costs = []
    for count in 4, 400:
        net.apply(*map(service, range(count)))
        assert net.stream(net.h1, net.h2).blocked()
        net.steer.wait_for_quiet()
        before = net.steer.switch(net.s1)["flowModsSent"]
        net.steer.call("PUT", "policies/added", added)
        costs.append(net.steer.switch(net.s1)["flowModsSent"] - before)
        net.stream(net.h1, net.h2).exchange().check(["fw"])
    assert costs[0] == costs[1] < 100
    assert net.steer.get("audit")["clean"]


def test_a_simulated_switch_that_stops_reading_holds_up_no_other_and_gathers_no_queue(lab):
    hub, quick, slow = peers = [Peer(dpid) for dpid in (1, 2, 3)]
    hub.link(quick), hub.link(slow)
    port = quick.add_port()
    steer = lab.serve()

    def view(peer):
        return next(each for each in steer.get("switches") if each["name"] == peer.name)

    def add_host(number):
        before = hub.flow_mods
        quick.announce(port, number)
        wait_until(lambda: hub.flow_mods > before, "the hub to take the host's flows")

    with closing(Simulation(lab.control, peers)):
        wait_until(lambda: len(steer.links()) == 2 and all(
            each["role"] != "probing" for peer in peers for each in view(peer)["ports"]),
            "discovery")
        steer.wait_for_quiet()
        slow.stalled = True
        add_host(1)
        for number in range(2, 5):
            add_host(number)
        # One bundle is under way, or none if the switch stalled during a periodic check.
        stalled = view(slow)
        assert stalled["connected"] and stalled["updating"]
        waiting = stalled["flowModsSent"]
        for number in range(5, 50):
            add_host(number)
        assert view(slow)["flowModsSent"] == waiting
        wait_until(lambda: not view(slow)["connected"], "the daemon to hang up", timeout=60)
        assert view(hub)["connected"] and view(quick)["connected"]
