"""A switch that is away, or will not take its flows, endangers no other's traffic."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from campus import policy
from lab import Lab, frames, stamps, wait_until
from test_dissemination import frozen, full


@contextmanager
def staged_and_then_cancelled(net, silent, *policies, **keys):
    """Runs the block while s1 holds a staged version that ``silent`` never confirms."""
    before = len(net.s1.flows())
    with frozen(net, silent), ThreadPoolExecutor(1) as pool:
        attempt = pool.submit(net.attempt, *policies, **keys)
        wait_until(lambda: len(net.s1.flows()) != before, "the stage")
        yield
        attempt.result().expect(503)
    silent.connect()
    wait_until(lambda: net.steer.switch(silent)["connected"], f"{silent} to return")


def test_a_cancelled_change_leaves_no_reply_path_that_outlasts_its_chain(net):
    plain = policy(net.h1, net.h2, [], 5000)
    types = {"gw": {"attach": "routed"}}
    net.apply(plain, types=types)
    stream = net.stream(net.h1, net.h2)
    routed = policy(net.h3, net.h4, ["gw"], 6000, replies="direct")
    with staged_and_then_cancelled(net, net.s2, plain, routed, types=types):
        stream.exchange().check([])
    net.apply(policy(net.h1, net.h2, ["solo"], 5000), types=types)
    assert not stream.push(patience=1).violations(["solo"])
    stream.exchange().check(["solo"])


def test_an_instance_that_is_only_staged_is_sent_no_frames(net):
    standing = policy(net.h1, net.h3, ["fw"], 5000)
    net.apply(standing)
    net.steer.call("DELETE", "middleboxes/fw3")
    with staged_and_then_cancelled(net, net.s3, standing, boxes={"fw3": {"type": "fw"}}):
        net.stream(net.h1, net.h3, connections=32).exchange().check(["fw"])
    net.apply()


def test_a_forced_switch_stays_cut_off_until_it_takes_its_flows(net):
    standing = policy(net.h1, net.h2, ["fw"], 5000)
    net.apply(standing)
    with full(net, net.s2):
        net.steer.apply(net.document(standing, policy(net.h4, net.h2, ["ids"], 6000)), force=True)
        net.stream(net.h1, net.h2, connections=32).exchange(rounds=3).check(["fw"])
        assert net.steer.switch(net.s2)["cutOff"]
    net.steer.wait_for_network()
    net.stream(net.h4, net.h2, 6000).exchange().check(["ids"])


def test_a_switch_whose_links_die_before_its_control_channel_is_lost():
    with Lab(separate=True) as lab:
        s1, s2 = lab.line(2)
        h1, h2 = lab.host(s1), lab.host(s1)
        lab.box("ids1", s2)
        steer = lab.serve()
        steer.apply({"types": [{"name": "ids", "onFailure": "bypass", "health": {"check": "link"}}],
                     "middleboxes": lab.middleboxes(),
                     "policies": [{"name": "all", "via": ["ids"]}]})
        steer.wait_for_network()
        lab.stream(h1, h2).exchange().check(["ids"])
        s2.ovs.freeze()
        lab.links[0].a.down()
        wait_until(lambda: steer.get("middleboxes/ids1")["state"] == "dead", "ids1 to be lost")
        steer.wait_for_quiet()
        lab.stream(h1, h2).exchange().check([])
        s2.ovs.thaw()


def test_a_hosts_tag_is_no_label_to_a_switch_that_has_changed_encapsulation_first():
    with Lab(encap="mac") as lab:
        s1, s2 = lab.line(2)
        h1, h2, h3 = lab.host(s1), lab.host(s2), lab.host(s2)
        lab.box("fw1", s2)
        steer = lab.serve()
        steer.apply({"types": [{"name": "fw", "health": {"check": "link"}}],
                     "middleboxes": lab.middleboxes(),
                     "policies": [{"name": "all", "via": ["fw"]}]})
        steer.wait_for_network()
        lab.stream(h1, h2).exchange().check(["fw"])
        steer.stop()
        s1.disconnect()
        steer.options = ("--encap", "vlan")
        steer.start()
        s2.connect()
        wait_until(lambda: steer.switch(s2)["connected"] and not steer.switch(s2)["cutOff"], "s2")
        steer.wait_for_quiet()
        plain = h1.udp_frame(h2, 999, 5000, stamps.payload(0, 0))
        with h2.capture() as arrived:
            h1.send(*(frames.tagged(plain, vlan) for vlan in range(1, 12)))
            lab.stream(h3, h2).exchange(rounds=3).check(["fw"])
        assert not [frame for frame in arrived if frame.src_port == 999]
