"""Plays random changes and faults under stamped traffic, and prints the figures."""

import argparse
import shutil
import statistics
import sys
import time
from collections import Counter
from contextlib import closing
from random import Random

from ..daemon import ROOT
from ..network import Lab
from .faults import FAULTS, RESTARTS
from .random_network import ENCAPS, RandomNetwork
from .runner import StepRunner, random_steps

MINUTES_PER_NETWORK = 5
EVIDENCE = ROOT / "target" / "soak-failure"


def soak(minutes: float, seed: int, first: int) -> None:
    started = time.monotonic()

    def say(text: str) -> None:
        print(f"{time.monotonic() - started:6.0f} s  {text}")

    tally: Counter[str] = Counter()
    recoveries: list[float] = []
    count = max(1, round(minutes / MINUTES_PER_NETWORK))
    for number in range(first - 1, first - 1 + count):
        with Lab(separate=True) as lab:
            try:
                with closing(RandomNetwork(lab, Random(f"{seed} {number}"),
                                           ENCAPS[(seed + number) % len(ENCAPS)], 5)) as net:
                    say(f"network {number + 1}: {net}")
                    runner = StepRunner(net, f"{seed} {number}", say)
                    end = started + minutes * 60 * (number + 2 - first) / count
                    before, after = runner.run(
                        random_steps(f"{seed} {number} early", RESTARTS + FAULTS,
                                     (time.monotonic() + end) / 2),
                        random_steps(f"{seed} {number} late", FAULTS, end))
            except (AssertionError, OSError, RuntimeError):
                shutil.rmtree(EVIDENCE, ignore_errors=True)
                lab.save_evidence(EVIDENCE)
                raise
        tally += net.tally
        recoveries += runner.recoveries
        say(f"baseline: {before}")
        say(f"left:     {after}")
    print(f"\nSeed {seed} ran for {(time.monotonic() - started) / 60:.1f} minutes. "
          "No delivered frame left its chain.")
    for what, times in sorted(tally.items()):
        print(f"{times:>10,}  {what}")
    print(f"From the end of a step's faults until all was proved well: median "
          f"{statistics.median(recoveries):.1f} s, at most {max(recoveries):.1f} s")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=30, help="at least; default: 30")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--first", type=int, default=1, metavar="N",
                        help="begin with the seed's Nth network, to replay a failure")
    options = parser.parse_args()
    if not 0 <= options.minutes <= 100_000:
        parser.error("--minutes must be from 0 to 100000")
    try:
        soak(options.minutes, options.seed, options.first)
    except KeyboardInterrupt:
        return 130
    except (AssertionError, OSError, RuntimeError) as failure:
        print(f"soak: {failure}\nThe logs and flows are in {EVIDENCE}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
