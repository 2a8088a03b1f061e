"""The shortest soak: every kind of edit once, under faults. scripts/soak runs long ones."""

from contextlib import closing
from dataclasses import replace
from random import Random

import pytest

from lab import Lab
from lab.soak import edits, faults
from lab.soak.footprint import measure
from lab.soak.random_network import RandomNetwork
from lab.soak.runner import StepRunner

EARLY = [([faults.kill_the_daemon], [edits.reweight])]
LATE = [
    ([faults.hang_a_box, faults.cut_a_link],
     [edits.change_and_keep, edits.raise_alerts, edits.drain]),
    ([faults.kill_a_switch, faults.unplug_a_box], [edits.change_chains, edits.force_a_change]),
    ([], [edits.add_or_retire_an_instance, edits.reorder_chains, edits.remove_and_register])]


def leave_out_a_hop_unannounced(net, rng):
    service = net.services[0]
    net.steer.call("PUT", f"policies/{service.name}", service.policy(service.chain[1:]))


def test_faults_and_edits_skip_no_chain_and_leave_nothing_behind_and_the_checks_can_fail():
    with Lab(separate=True) as lab, closing(RandomNetwork(lab, Random(1), "vlan", 3)) as net:
        runner = StepRunner(net, "1", print)
        baseline, left = runner.run(EARLY, LATE)
        assert net.tally["requests done"] > 5
        assert net.tally["deliveries by the marker's branch"]
        assert net.tally["deliveries by the tagger's branch"]

        net.services[0].chain = ("fw", "ids")
        with pytest.raises(AssertionError, match=r"repeated or off \[\('fw', 'ids'\)\]"):
            runner.run_steps([([], [leave_out_a_hop_unannounced])])
        loaded = measure(net)
        for part, excess in (("flows", loaded.flows), ("labels", loaded.labels),
                             ("threads", left.threads + left.threads), ("heap", 2 * left.heap)):
            with pytest.raises(AssertionError, match=f"see the {part}"):
                replace(left, **{part: excess}).check(baseline)
