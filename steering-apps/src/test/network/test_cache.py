"""No decision in a switch's datapath cache outlives a change. See CacheStamp."""

import re
from concurrent.futures import ThreadPoolExecutor

from campus import every_campus, policy
from lab import wait_until
from lab.waiting import poll


def cached(net):
    """The packet count of each cached UDP flow."""
    return {(ovs, match): int(packets)
            for ovs in {switch.ovs for switch in net.lab.switches}
            for match, packets in re.findall(r"(.*proto=17.*), packets:(\d+)",
                                             ovs.appctl("dpctl/dump-flows"))}


@every_campus
def test_no_flow_that_was_cached_before_a_change_is_used_after_it(net):
    net.apply(policy(net.h1, net.h2, ["fw", "ids"]))
    stream = net.stream(net.h1, net.h2)
    old = wait_until(lambda: stream.exchange().check(["fw", "ids"]) and cached(net), "the cache")
    net.apply(policy(net.h1, net.h2, ["fw", "dpi"]))

    def unused():
        before = cached(net)
        stream.exchange(3).check(["fw", "dpi"])
        return all(packets == before.get(flow)
                   for flow, packets in cached(net).items() if flow in old)

    wait_until(unused, "the old cache to fall out of use")


def test_an_admission_is_answered_once_the_cached_drop_has_gone(lab):
    """The cache lag is too long to be waited out, so only the switches can have the answer sent."""
    s1, s2 = lab.switch("OpenFlow13"), lab.switch("OpenFlow14")
    lab.link(s1, s2)
    h1, h2 = lab.host(s1), lab.host(s2)
    lab.box("fw1", s2)
    steer = lab.serve()
    steer.apply({"types": [{"name": "fw", "health": {"check": "link"}}],
                 "middleboxes": lab.middleboxes(), "policies": [policy(h1, h2, ["fw"], 4000)]})
    steer.wait_for_network()
    steer.options = ("--cache-lag-ms", 60_000)
    steer.restart()
    steer.wait_for_network()
    lab.stream(h1, h2, 4000).exchange().check(["fw"])

    def admit(port):
        return steer.call("PUT", f"policies/{port}", policy(h1, h2, ["fw"], port, name=str(port)))

    stream = lab.stream(h1, h2, 5000)
    with ThreadPoolExecutor() as requests:
        try:
            s1.ovs.appctl("revalidator/pause")
            assert stream.blocked()
            answer = requests.submit(admit, 5000)
            wait_until(lambda: steer.get("status")["version"] == 2, "the change")
            steer.wait_for_quiet()
            assert stream.blocked() and not answer.done()
            s1.ovs.appctl("revalidator/resume")
            answer.result(timeout=45)
            stream.exchange().check(["fw"])

            # No later change builds on that sign: it waits out the whole lag.
            later = requests.submit(admit, 6000)
            assert not poll(later.done, 1.5) and lab.stream(h1, h2, 6000).blocked()
        finally:
            steer.kill()
