"""What became of some test datagrams, and whether each crossed its chain."""

import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Optional, Sequence

from .stamps import Trail, type_of
from .waiting import poll, wait_until

Chain = Sequence[str]


@dataclass(frozen=True)
class Delivery:
    """A datagram as an application received it."""

    serial: int
    connection: int
    host: str
    trail: Trail
    at: float

    @property
    def boxes(self) -> tuple[str, ...]:
        return tuple(stamp.partition(":")[0] for stamp in self.trail)

    @property
    def types(self) -> tuple[str, ...]:
        return tuple(type_of(box) for box in self.boxes)

    def entered_by(self, side: str) -> bool:
        """Whether it entered every box by that side. A one-port box fits either."""
        return all(stamp.partition(":")[2] in (side, "only") for stamp in self.trail)


@dataclass
class Batch:
    """What the reactor notes about a batch of datagrams."""

    echoed: bool
    sent: dict[int, float] = field(default_factory=dict)
    requests: list[Delivery] = field(default_factory=list)
    replies: list[Delivery] = field(default_factory=list)


class Report:
    """Grows while its datagrams are under way. Times are those of ``time.monotonic``."""

    def __init__(self, batch: Batch, after: float = 0) -> None:
        self._batch = batch
        self._after = after

    def _own(self, deliveries: list[Delivery]) -> list[Delivery]:
        return [each for each in deliveries if self._batch.sent[each.serial] > self._after]

    @property
    def sent(self) -> dict[int, float]:
        """When each serial number was sent."""
        return {serial: at for serial, at in self._batch.sent.copy().items() if at > self._after}

    @property
    def requests(self) -> list[Delivery]:
        return self._own(self._batch.requests)

    @property
    def replies(self) -> list[Delivery]:
        return self._own(self._batch.replies)

    @property
    def _finished(self) -> list[Delivery]:
        return self.replies if self._batch.echoed else self.requests

    def __repr__(self) -> str:
        def tally(deliveries: list[Delivery]) -> dict[str, int]:
            return dict(Counter(" ".join(each.trail) for each in deliveries))

        return (f"<sent {len(self.sent)}, lost {self.lost}, arrived {tally(self.requests)}, "
                f"came back {tally(self.replies)}>")

    @property
    def lost(self) -> int:
        """How many have not arrived, or not come back if they are echoed."""
        return len(set(self.sent) - {each.serial for each in self._finished})

    @property
    def longest_gap(self) -> float:
        """The longest silence in seconds, from the first sending to the last."""
        sendings = list(self.sent.values())
        times = sorted([sendings[0], sendings[-1], *(each.at for each in self._finished)])
        return max(later - earlier for earlier, later in zip(times, times[1:]))

    def settle(self, patience: float) -> "Report":
        """Waits for stragglers, for no longer than this."""
        poll(lambda: self.lost == 0, patience)
        return self

    def since(self, moment: float) -> "Report":
        """The part about the datagrams sent after a moment."""
        return Report(self._batch, moment)

    def wait_for(self, count: int = 30, timeout: float = 45) -> None:
        """Waits until that many datagrams, sent from now on, have got through."""
        now = time.monotonic()
        wait_until(lambda: len(self.since(now)._finished) >= count,
                   f"{count} more datagrams to get through", timeout)

    def paths(self) -> dict[int, tuple[str, ...]]:
        """The instances that each connection used. Fails unless it kept to them both ways."""
        found: dict[int, set[tuple[str, ...]]] = {}
        for each in self.requests:
            found.setdefault(each.connection, set()).add(each.boxes)
        for each in self.replies:
            found.setdefault(each.connection, set()).add(each.boxes[::-1])
        wandering = {connection: paths for connection, paths in found.items() if len(paths) > 1}
        if wandering:
            raise AssertionError(f"connections used more than one path: {wandering}")
        return {connection: paths.pop() for connection, paths in found.items()}

    def violations(self, *chains: Chain, back: Optional[Sequence[Chain]] = None) -> list[Delivery]:
        """Deliveries that came twice, or crossed anything but exactly one of the chains.

        Replies must cross one of the chains in ``back`` (by default the same ones) last hop
        first, entering each box by ``out``.
        """
        forward = {tuple(chain) for chain in chains}
        reverse = {tuple(chain)[::-1] for chain in (chains if back is None else back)}
        wrong = []
        for deliveries, allowed, side in ((self.requests, forward, "in"),
                                          (self.replies, reverse, "out")):
            seen = set()
            for each in deliveries:
                repeated = (each.serial, each.host) in seen
                seen.add((each.serial, each.host))
                if repeated or each.types not in allowed or not each.entered_by(side):
                    wrong.append(each)
        return wrong

    def check(self, *chains: Chain, back: Optional[Sequence[Chain]] = None,
              lossless: bool = True) -> "Report":
        """Fails on any violation, if nothing got through, or on any loss unless that is allowed."""
        if lossless:
            self.settle(15)
        wrong = self.violations(*chains, back=back)
        if wrong:
            raise AssertionError(f"{len(wrong)} deliveries were repeated or off {list(chains)}, "
                                 f"first {wrong[0]}: {self}")
        if not self._finished or lossless and self.lost:
            done = {each.serial for each in self._finished}
            missing = [serial for serial in self.sent if serial not in done]
            raise AssertionError(f"datagrams were lost, starting with {missing[:12]}: {self}")
        return self
