"""Runs steps of faults and edits on one network, between two measurements of its footprint."""

import gc
import itertools
import time
from contextlib import ExitStack
from dataclasses import dataclass
from random import Random
from typing import Callable, Iterable, Iterator, Sequence, TypeVar

from ..report import Report
from ..waiting import wait_until
from .edits import EDITS, Edit, undo_temporary_edits
from .faults import SECOND_FAULTS, Fault, no_fault
from .footprint import Footprint, measure
from .random_network import BRANCHES, BYPASSED, Chain, Service, RandomNetwork

T = TypeVar("T")
#: The faults that overlap, and the edits that are asked for while they last.
Step = tuple[Sequence[Fault], Sequence[Edit]]
_RATE = 50
_PATIENCE = 120


def _shuffled_forever(rng: Random, choices: Sequence[T]) -> Iterator[T]:
    """Every choice once, in a random order, over and over."""
    while True:
        yield from rng.sample(choices, len(choices))


def random_steps(seed: str, choices: Sequence[Fault], end: float) -> Iterator[Step]:
    """Each of the faults at least once, and more until the monotonic clock says ``end``."""
    rng = Random(seed)
    faults, edits = _shuffled_forever(rng, choices), _shuffled_forever(rng, EDITS)
    for number in itertools.count():
        if number >= len(choices) and time.monotonic() > end:
            return
        second = rng.choice(SECOND_FAULTS) if rng.random() < 0.25 else no_fault
        yield [next(faults), second], [next(edits), next(edits)]


def _words(step: object) -> str:
    return getattr(step, "__name__", "").replace("_", " ")


@dataclass(frozen=True)
class _StepTraffic:
    """What one policy's traffic did during one step, and the chains that it was allowed."""

    service: Service
    report: Report
    chains: Sequence[Chain]
    changed: bool = False

    def check(self) -> None:
        chains = [self.service.crosses(chain) for chain in self.chains]
        # A request that went by the old chain raised no alarm in the new, so nor does its reply.
        back = [*chains, *self.chains] if self.changed else chains
        wrong = self.report.violations(*chains, back=[()] if self.service.direct else back)
        if wrong:
            raise AssertionError(f"{len(wrong)} deliveries of {self.service.name} were repeated or "
                                 f"off {chains}, first {wrong[0]}: {self.report}")


class StepRunner:
    """Runs steps on a network, and keeps the reports of all its traffic."""

    def __init__(self, net: RandomNetwork, seed: str, say: Callable[[str], None]) -> None:
        self.net = net
        #: For each step, the seconds from the end of its faults until all traffic flowed again.
        self.recoveries: list[float] = []
        self._rng = Random(seed)
        self._say = say
        self._traffic: list[_StepTraffic] = []
        self._originals = dict(net.entries)

    def run(self, early: Iterable[Step], late: Iterable[Step]) -> tuple[Footprint, Footprint]:
        """Only early steps may restart the daemon. Returns the baseline and what was left."""
        net = self.net
        labels = net.steer.get("status")["labels"]["inUse"]
        self.run_steps(early)
        # From here on one daemon lasts, so whatever it leaks adds up.
        baseline = self._empty_footprint()
        if baseline.labels != labels:
            raise AssertionError(f"restarts left {baseline.labels} labels in use, not {labels}")
        self.run_steps(late)
        left = self._empty_footprint()
        left.check(baseline)
        for step_traffic in self._traffic:
            step_traffic.check()
            net.tally["datagrams sent"] += len(step_traffic.report.sent)
            deliveries = step_traffic.report.requests + step_traffic.report.replies
            net.tally["deliveries checked"] += len(deliveries)
            net.tally.update(f"deliveries by the {kind}'s branch" for each in deliveries
                             for kind, hop in BRANCHES.items() if hop in each.types)
        return baseline, left

    def _empty_footprint(self) -> Footprint:
        net = self.net
        net.entries = dict(self._originals)
        net.steer.apply(net.document(policies=[], middleboxes=list(net.entries.values())))
        wait_until(lambda: not net.steer.get("tags"), "every tag to be taken back", _PATIENCE)
        self._settle()
        return measure(net)

    def run_steps(self, steps: Iterable[Step]) -> None:
        self.net.steer.apply(self.net.document())
        for faults, edits in steps:
            self._step(faults, edits, Random(self._rng.random()))

    def _step(self, faults: Sequence[Fault], edits: Sequence[Edit], rng: Random) -> None:
        net = self.net
        faults = [fault for fault in faults if fault is not no_fault]
        names = [_words(each) for each in (*faults, *edits)]
        self._say(", ".join(names))
        net.tally.update(["steps", *names])
        net.may_bypass = len(faults) > 1
        logged = len(net.steer.log())
        # The boxes run in this process, and would stop while it searched old reports for garbage.
        gc.freeze()
        for service in net.services:
            service.allowed = {service.chain}
        with ExitStack() as traffic:
            reports = [traffic.enter_context(service.live.flowing(_RATE))
                       for service in net.services]
            wait_until(lambda: all(report.replies for report in reports), "traffic", _PATIENCE)
            with ExitStack() as active_faults:
                for fault in faults:
                    active_faults.enter_context(fault(net, Random(rng.random())))
                for edit in edits:
                    edit(net, Random(rng.random()))
            mended = time.monotonic()
            wait_until(lambda: all(view["connected"] and not view["cutOff"]
                                   for view in net.steer.get("switches")),
                       "every switch to be back", _PATIENCE)
            undo_temporary_edits(net)
            self._settle()
        self._prove_recovery()
        self.recoveries.append(time.monotonic() - mended)
        log = net.steer.log()[logged:]
        # A stall of the lab itself hangs every box.
        net.may_bypass |= f"middlebox {BYPASSED}1 is down" in log
        for service, report in zip(net.services, reports):
            bypassed = {tuple(hop for hop in chain if hop != BYPASSED) for chain in service.allowed}
            chains = service.allowed | bypassed if net.may_bypass else service.allowed
            self._traffic.append(
                _StepTraffic(service, report, sorted(chains), len(service.allowed) > 1))
            self._traffic[-1].check()
        for box in net.boxes:
            box.seen.clear()
        if "internal error" in net.steer.log() or " ERROR " in net.steer.log():
            raise AssertionError("the daemon has logged an error")

    def _settle(self) -> None:
        steer = self.net.steer
        wait_until(lambda: not steer.get("status").get("kept")
                   and set(self.net.steer.box_states().values()) <= {"active", "standby"},
                   "every box to be in service", _PATIENCE)
        steer.wait_for_network()

    def _prove_recovery(self) -> None:
        """Old connections and new ones all get through, and by the present chain alone."""
        net = self.net
        fresh = [net.lab.stream(service.client, service.server, service.port, v6=service.v6)
                 for service in net.services]
        for service, stream in [*zip(net.services, fresh), *((r, r.live) for r in net.services)]:
            deadline = time.monotonic() + _PATIENCE
            while True:
                report = stream.exchange(patience=1)
                _StepTraffic(service, report, [service.chain]).check()
                if not report.lost:
                    break
                if time.monotonic() > deadline:
                    raise AssertionError(f"{service.name} has not recovered along {service.chain} "
                                         f"from ports {stream.source_ports}: {report}")
        for stream in fresh:
            stream.close()
