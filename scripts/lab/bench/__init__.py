"""The parts of scripts/bench, and what they have in common.

Each module here whose name has no leading underscore is a part. The first line of its docstring
says what it measures, and its ``run(options: Options) -> Iterator[Figure]`` measures that. A part
with several cases names them in ``CASES`` and runs those in ``options.cases``.
"""

import statistics
from dataclasses import dataclass
from typing import Callable, Optional, Sequence, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Options:
    """What the command line asks of one part."""

    rounds: int
    cases: Sequence[str] = ()


@dataclass(frozen=True)
class Figure:
    """One quantity, with a value for each round.

    ``baseline`` has the same rounds of whatever ``beside`` names. The bounds are on the median
    ratio of the two, or on the median value if there is no baseline.
    """

    what: str
    unit: str
    values: Sequence[float]
    beside: str = ""
    baseline: Sequence[float] = ()
    at_least: Optional[float] = None
    at_most: Optional[float] = None

    @property
    def ratios(self) -> list[float]:
        return [value / base for value, base in zip(self.values, self.baseline)]

    @property
    def met(self) -> Optional[bool]:
        """None if there is no target."""
        if self.at_least is None and self.at_most is None:
            return None
        median = statistics.median(self.ratios or self.values)
        return ((self.at_least is None or median >= self.at_least)
                and (self.at_most is None or median <= self.at_most))

    def __str__(self) -> str:
        lines = [f"{self.what}: {_spread(self.values, f' {self.unit}')}"]
        if self.baseline:
            lines += [f"beside {self.beside}: {_spread(self.baseline, f' {self.unit}')}",
                      f"ratio: {_spread(self.ratios, 'x')}"]
        unit = "x" if self.baseline else f" {self.unit}"
        for words, bound in ("at least", self.at_least), ("at most", self.at_most):
            if bound is not None:
                lines[-1] += f"; {words} {bound:g}{unit}: {'met' if self.met else 'MISSED'}"
        return "\n    ".join(lines)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _spread(values: Sequence[float], unit: str) -> str:
    median = f"{_number(statistics.median(values))}{unit}".rstrip()
    if len(values) == 1:
        return median
    return f"{median} ({_number(min(values))} to {_number(max(values))})"


def interleave(rounds: int, *measures: Callable[[], T]) -> list[list[T]]:
    """Each measure's values. Every other round runs backwards, so that drift favours none."""
    found: list[list[T]] = [[] for _ in measures]
    for number in range(rounds):
        for values, measure in list(zip(found, measures))[::-1 if number % 2 else 1]:
            values.append(measure())
    return found
