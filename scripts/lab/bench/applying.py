"""Applying 10,000 policies to a switch and adding one, beside ovs-ofctl with the same flows.

Times are from request to answer, in a daemon that has applied the document before.
"""

import json
from collections import defaultdict
from functools import partial
from typing import Any, Iterator

from .. import Lab
from . import Figure, Options
from ._measures import milliseconds
from ._policies import TYPES, service

COUNT = 10_000
WARM_UP_ROUNDS = 2
EDITS_A_ROUND = 3
IN_A_ROW = 20
BESIDE = "ovs-ofctl --bundle add-flows"

#: Without the wait for the switch's cache, what is left is work.
CASES = {"default": (), "no-lag": ("--cache-lag-ms", 0)}


class Site:
    """A switch that steer runs, and a spare one for ovs-ofctl to fill."""

    def __init__(self, lab: Lab, options: tuple[object, ...]) -> None:
        self.switch = lab.switch()
        lab.host(self.switch)
        for name in TYPES:
            lab.bridge(f"{name}1", self.switch)
        self.steer = lab.serve(*options)
        self.steer.apply({"middleboxes": lab.middleboxes()})
        self.steer.wait_for_network()
        self.switch.ovs.vsctl("add-br", "spare", "--", "set", "Bridge", "spare",
                              "datapath_type=netdev", "fail_mode=secure")
        self.document = json.dumps({"policies": list(map(service, range(COUNT)))}).encode()
        self.flows = lab.folder / "flows.txt"

    def ofctl(self, *words: object) -> str:
        return self.switch.ovs.run("ovs-ofctl", "--no-names", "-O", "OpenFlow14", *words)

    def put(self, path: str, body: Any) -> float:
        took = milliseconds(lambda: self.steer.call("PUT", path, body))
        self.steer.wait_for_quiet(0.1)
        return took

    def load_by_hand(self) -> float:
        if not self.flows.exists():
            self.flows.write_text(self.ofctl("--no-stats", "dump-flows", self.switch.name))
            for meter in self.ofctl("dump-meters", self.switch.name).split("meter=")[1:]:
                self.ofctl("add-meter", "spare", "meter=" + " ".join(meter.split()))
        took = milliseconds(partial(self.ofctl, "--bundle", "add-flows", "spare", self.flows))
        self.ofctl("del-flows", "spare")
        return took

    def add_in_a_row(self) -> None:
        first = COUNT + EDITS_A_ROUND
        for policy in map(service, range(first, first + IN_A_ROW)):
            self.steer.call("PUT", f"policies/{policy['name']}", policy)

    def round(self) -> dict[str, float]:
        self.put("policy", {})
        found = {"all": self.put("policy", self.document)}
        found["by hand"] = self.load_by_hand()
        sent = self.steer.flow_mods_sent()
        added = [self.put(f"policies/{policy['name']}", policy)
                 for policy in map(service, range(COUNT, COUNT + EDITS_A_ROUND))]
        found["one"] = sorted(added)[EDITS_A_ROUND // 2]
        found["flow-mods"] = (self.steer.flow_mods_sent() - sent) / EDITS_A_ROUND
        found["in a row"] = milliseconds(self.add_in_a_row) / IN_A_ROW
        self.steer.wait_for_quiet(0.1)
        exception = {"match": {**service(0)["match"], "src": "10.0.0.1"}, "via": list(TYPES)}
        found["exception"] = self.put("policies/exception", exception)
        return found


def run(options: Options) -> Iterator[Figure]:
    for name in options.cases:
        rounds = defaultdict(list)
        with Lab() as lab:
            site = Site(lab, CASES[name])
            for _ in range(WARM_UP_ROUNDS + options.rounds):
                for what, value in site.round().items():
                    rounds[what].append(value)
            flows = len(site.flows.read_text().splitlines())
        warm = {what: values[WARM_UP_ROUNDS:] for what, values in rounds.items()}
        binding = name == "default"
        yield Figure(f"{name}: 10,000 policies, {flows:,} flows", "ms", warm["all"], BESIDE,
                     warm["by hand"], at_most=3 if binding else None)
        yield Figure(f"{name}: the same, just after the daemon starts", "ms", rounds["all"][:1],
                     BESIDE, rounds["by hand"][:1])
        yield Figure(f"{name}: one policy more", "ms", warm["one"], BESIDE, warm["by hand"],
                     at_most=0.15 if binding else None)
        yield Figure(f"{name}: the same, just after the daemon starts", "ms", rounds["one"][:1],
                     BESIDE, rounds["by hand"][:1])
        yield Figure(f"{name}: each of {IN_A_ROW} with no pause between", "ms", warm["in a row"],
                     BESIDE, warm["by hand"])
        yield Figure(f"{name}: one policy more", "flow-mods", warm["flow-mods"])
        yield Figure(f"{name}: one that takes traffic from another's chain", "ms",
                     warm["exception"], BESIDE, warm["by hand"])
