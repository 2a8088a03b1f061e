"""Labels are given back, reused safely, and run out with a clear refusal."""

import itertools
import random
import re
from collections import Counter
from contextlib import ExitStack

import pytest

from campus import CACHE_LAG_MS, policy
from lab import Lab

LABEL_FIELDS = r"(?:vlan_tci|dl_vlan|vlan_vid|x*reg\d+|ct_mark|ct_label)"
LABELS = re.compile(rf"(?<=load:)\w+|(?<=set_field:)[\w/]+(?=->{LABEL_FIELDS})"
                    rf"|\b{LABEL_FIELDS}=[\w/]+")
TYPES = list("abcdefgh")


def shapes(net):
    """Each switch's lasting flows, with the labels masked. Table 0 holds a hash of them."""
    net.steer.wait_for_quiet()
    return [Counter(LABELS.sub("LABEL", str(flow)) for flow in switch.flows()
                    if flow.table and "timeout" not in flow.match) for switch in net.lab.switches]


def test_twelve_chains_added_removed_and_added_again_leave_the_same_flows(net):
    chains = list(itertools.permutations(["fw", "ids", "dpi", "solo"], 2))
    policies = [policy(net.h1, net.h2, chain, 5000 + number, tracked=number % 2 == 0)
                for number, chain in enumerate(chains)]
    net.apply()
    empty, tables = shapes(net), []
    for _ in range(2):
        net.apply(*policies)
        tables.append(shapes(net))
        for number, chain in enumerate(chains):
            net.stream(net.h1, net.h2, 5000 + number, connections=4).exchange().check(chain)
        net.apply()
        assert shapes(net) == empty
    assert len(chains) == 12
    assert tables[0] == tables[1] != empty


class Site:
    """Eight boxes that all lead from s2 back to s1, so that every hop's label crosses a link."""

    def __init__(self, lab):
        self.lab = lab
        s1, s2, s3 = lab.ring(3)
        self.h1, self.h2 = lab.host(s1), lab.host(s3)
        for name in TYPES:
            lab.box(f"{name}1", s2, s1)
        self.steer = lab.serve("--cache-lag-ms", CACHE_LAG_MS)
        self.steer.apply(self.document({}))
        self.steer.wait_for_network()

    def document(self, chains, *others):
        return {"types": [{"name": name, "health": {"check": "link"}} for name in TYPES],
                "middleboxes": self.lab.middleboxes(),
                "policies": [*others, *(
                    {"name": f"p{port}", "via": chain, "tracked": False, "replies": "none",
                     "match": {"proto": "udp", "dst": self.h2.ip, "dstPort": port}}
                    for port, chain in chains.items())]}


@pytest.fixture(scope="module")
def site():
    with Lab() as lab:
        yield Site(lab)


def random_chains(count, seed):
    """Chains by destination port. Each takes about six labels."""
    chance = random.Random(seed)
    return {10000 + seed * 200 + number: chance.sample(TYPES, len(TYPES))
            for number in range(count)}


def test_the_first_and_last_vlan_ids_carry_traffic_and_reuse_misleads_no_connection(site):
    lab, h1, h2 = site.lab, site.h1, site.h2
    site.steer.apply(site.document({}, policy(h1, h2, ["a"], 5000)))
    idle = [lab.stream(h1, h2, connections=2) for _ in range(9)]
    for stream in idle:
        stream.exchange().check(["a"])

    seen = set()
    with ExitStack() as stack:
        captures = [stack.enter_context(port.capture())
                    for link in lab.links for port in (link.a, link.b)]
        for seed, sleeper in enumerate(idle):
            chains = random_chains(200, seed)
            site.steer.apply(site.document(chains, policy(h1, h2, ["b", "c"], 5000)))
            assert not sleeper.push(patience=0.2).violations(["b", "c"])
            sleeper.exchange().check(["b", "c"])
            ports = iter(chains)
            while batch := list(itertools.islice(ports, 20)):
                streams = [lab.stream(h1, h2, port, connections=1, echo=False) for port in batch]
                reports = [stream.exchange(patience=0) for stream in streams]
                for port, stream, report in zip(batch, streams, reports):
                    report.check(chains[port])
                    stream.close()
                    lab.traffic.unlisten(h2, port)
            seen = {vlan for crossed in captures for frame in crossed for vlan in frame.vlans}
            if {1, 4094} <= seen:
                break
    assert (min(seen), max(seen)) == (1, 4094)


def test_running_out_of_labels_is_a_clear_refusal_that_changes_nothing(site):
    version = site.steer.apply(site.document({5001: ["a", "b"]}))["version"]
    with site.lab.stream(site.h1, site.h2, 5001, echo=False).flowing(50) as report:
        answer = site.steer.request("PUT", "policy", site.document(random_chains(1000, 0)))
        report.wait_for(10)
    assert re.search(r"label|VLAN", answer.expect(409).text) and re.search(r"4,?094", answer.text)
    assert site.steer.get("status")["version"] == version
    report.check(["a", "b"])
