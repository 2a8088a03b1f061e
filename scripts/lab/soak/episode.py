"""One network's share of the soak: steps of faults and edits, between two measurements."""

import gc
import itertools
import time
from contextlib import ExitStack
from dataclasses import dataclass
from random import Random
from typing import Callable, Iterable, Iterator, Sequence, TypeVar

from ..report import Report
from ..waiting import wait_until
from .edits import EDITS, Edit, tidy_up
from .faults import SECOND_FAULTS, Fault, no_fault
from .footprint import Footprint, measure
from .world import BRANCHES, BYPASSED, Chain, Route, World

T = TypeVar("T")
#: The faults that overlap, and the edits that are asked for while they last.
Step = tuple[Sequence[Fault], Sequence[Edit]]
_RATE = 50
_PATIENCE = 120


def _deal(chance: Random, deck: Sequence[T]) -> Iterator[T]:
    """Every card once, in a random order, over and over."""
    while True:
        yield from chance.sample(deck, len(deck))


def random_steps(seed: str, deck: Sequence[Fault], end: float) -> Iterator[Step]:
    """Every fault in the deck at least once, and more until the monotonic clock says ``end``."""
    chance = Random(seed)
    faults, edits = _deal(chance, deck), _deal(chance, EDITS)
    for number in itertools.count():
        if number >= len(deck) and time.monotonic() > end:
            return
        second = chance.choice(SECOND_FAULTS) if chance.random() < 0.25 else no_fault
        yield [next(faults), second], [next(edits), next(edits)]


def _words(step: object) -> str:
    return getattr(step, "__name__", "").replace("_", " ")


@dataclass(frozen=True)
class _Window:
    """What one policy's traffic did during one step, and the chains that it was allowed."""

    route: Route
    report: Report
    chains: Sequence[Chain]
    changed: bool = False

    def check(self) -> None:
        chains = [self.route.crosses(chain) for chain in self.chains]
        # A request that went by the old chain raised no alarm in the new, so nor does its reply.
        back = [*chains, *self.chains] if self.changed else chains
        wrong = self.report.violations(*chains, back=[()] if self.route.direct else back)
        if wrong:
            raise AssertionError(f"{len(wrong)} deliveries of {self.route.name} were repeated or "
                                 f"off {chains}, first {wrong[0]}: {self.report}")


class Episode:
    """Plays steps on a world, and keeps all that its traffic did."""

    def __init__(self, world: World, seed: str, say: Callable[[str], None]) -> None:
        self.world = world
        #: For each step, the seconds from the end of its faults until all traffic flowed again.
        self.recoveries: list[float] = []
        self._chance = Random(seed)
        self._say = say
        self._windows: list[_Window] = []
        self._originals = dict(world.entries)

    def run(self, early: Iterable[Step], late: Iterable[Step]) -> tuple[Footprint, Footprint]:
        """Only early steps may restart the daemon. Returns the baseline and what was left."""
        world = self.world
        labels = world.steer.get("status")["labels"]["inUse"]
        self.play(early)
        # From here on one daemon lasts, so whatever it leaks adds up.
        baseline = self._rest()
        if baseline.labels != labels:
            raise AssertionError(f"restarts left {baseline.labels} labels in use, not {labels}")
        self.play(late)
        left = self._rest()
        left.check(baseline)
        for window in self._windows:
            window.check()
            world.tally["datagrams sent"] += len(window.report.sent)
            deliveries = window.report.requests + window.report.replies
            world.tally["deliveries checked"] += len(deliveries)
            world.tally.update(f"deliveries by the {kind}'s branch" for each in deliveries
                               for kind, hop in BRANCHES.items() if hop in each.types)
        return baseline, left

    def _rest(self) -> Footprint:
        world = self.world
        world.entries = dict(self._originals)
        world.steer.apply(world.document(policies=[], middleboxes=list(world.entries.values())))
        wait_until(lambda: not world.steer.get("tags"), "every tag to be taken back", _PATIENCE)
        self._settle()
        return measure(world)

    def play(self, steps: Iterable[Step]) -> None:
        self.world.steer.apply(self.world.document())
        for faults, edits in steps:
            self._step(faults, edits, Random(self._chance.random()))

    def _step(self, faults: Sequence[Fault], edits: Sequence[Edit], chance: Random) -> None:
        world = self.world
        faults = [fault for fault in faults if fault is not no_fault]
        happenings = [_words(each) for each in (*faults, *edits)]
        self._say(", ".join(happenings))
        world.tally.update(["steps", *happenings])
        world.may_bypass = len(faults) > 1
        logged = len(world.steer.log())
        # The boxes run in this process, and would stop while it searched old reports for garbage.
        gc.freeze()
        for route in world.routes:
            route.allowed = {route.chain}
        with ExitStack() as traffic:
            reports = [traffic.enter_context(route.live.flowing(_RATE)) for route in world.routes]
            wait_until(lambda: all(report.replies for report in reports), "traffic", _PATIENCE)
            with ExitStack() as trouble:
                for fault in faults:
                    trouble.enter_context(fault(world, Random(chance.random())))
                for edit in edits:
                    edit(world, Random(chance.random()))
            mended = time.monotonic()
            wait_until(lambda: all(view["connected"] and not view["cutOff"]
                                   for view in world.steer.get("switches")),
                       "every switch to be back", _PATIENCE)
            tidy_up(world)
            self._settle()
        self._prove_recovery()
        self.recoveries.append(time.monotonic() - mended)
        log = world.steer.log()[logged:]
        # A stall of the lab itself hangs every box.
        world.may_bypass |= f"middlebox {BYPASSED}1 is down" in log
        for route, report in zip(world.routes, reports):
            bypassed = {tuple(hop for hop in chain if hop != BYPASSED) for chain in route.allowed}
            chains = route.allowed | bypassed if world.may_bypass else route.allowed
            self._windows.append(_Window(route, report, sorted(chains), len(route.allowed) > 1))
            self._windows[-1].check()
        for box in world.boxes:
            box.seen.clear()
        if "internal error" in world.steer.log() or " ERROR " in world.steer.log():
            raise AssertionError("the daemon has logged an error")

    def _settle(self) -> None:
        steer = self.world.steer
        wait_until(lambda: not steer.get("status").get("kept")
                   and set(self.world.steer.box_states().values()) <= {"active", "standby"},
                   "every box to be in service", _PATIENCE)
        steer.wait_for_network()

    def _prove_recovery(self) -> None:
        """Old connections and new ones all get through, and by the present chain alone."""
        world = self.world
        fresh = [world.lab.stream(route.client, route.server, route.port, v6=route.v6)
                 for route in world.routes]
        for route, stream in [*zip(world.routes, fresh), *((r, r.live) for r in world.routes)]:
            deadline = time.monotonic() + _PATIENCE
            while True:
                report = stream.exchange(patience=1)
                _Window(route, report, [route.chain]).check()
                if not report.lost:
                    break
                if time.monotonic() > deadline:
                    raise AssertionError(f"{route.name} has not recovered along {route.chain} "
                                         f"from ports {stream.source_ports}: {report}")
        for stream in fresh:
            stream.close()
