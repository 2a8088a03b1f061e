"""What a daemon with no policies takes up, in the switches and in itself."""

import os
import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from .random_network import RandomNetwork

# Pools fill as they are used, and the history of events and versions grows up to its limits.
_SPARE_THREADS, _SPARE_HEAP = 6, 6 << 20


@dataclass(frozen=True)
class Footprint:
    """``flows`` are by switch and table. ``heap`` is the bytes that a full collection leaves."""

    flows: Counter[tuple[str, int]]
    labels: int
    threads: Counter[str]
    heap: int

    def __str__(self) -> str:
        return (f"{self.flows.total()} flows, {self.labels} labels, "
                f"{self.threads.total()} threads, {self.heap / (1 << 20):.1f} MiB of heap")

    def check(self, baseline: "Footprint") -> None:
        for grown, what in (
                (self.flows != baseline.flows,
                 f"flows: {self.flows - baseline.flows} more, {baseline.flows - self.flows} fewer"),
                (self.labels != baseline.labels, "labels"),
                (self.threads.total() > baseline.threads.total() + _SPARE_THREADS,
                 f"threads: {self.threads - baseline.threads} more"),
                (self.heap > baseline.heap + _SPARE_HEAP, "heap")):
            if grown:
                raise AssertionError(f"{self} is not back at {baseline}; see the {what}")


def _jcmd(net: RandomNetwork, command: str) -> str:
    home = os.environ.get("JAVA_HOME")
    return subprocess.run([Path(home, "bin", "jcmd") if home else "jcmd",
                           "-J-Dsun.tools.attach.attachTimeout=60000",
                           str(net.steer.process.pid), command],
                          capture_output=True, text=True, check=True, timeout=120).stdout


def measure(net: RandomNetwork) -> Footprint:
    (heap,) = re.findall(r"^Total +\d+ +(\d+)", _jcmd(net, "GC.class_histogram"), re.MULTILINE)
    names = re.findall(r'^"(.*)" #\d', _jcmd(net, "Thread.print"), re.MULTILINE)
    return Footprint(
        Counter((switch.name, flow.table) for switch in net.lab.switches
                for flow in switch.flows() if "timeout" not in flow.match),
        net.steer.get("status")["labels"]["inUse"],
        Counter(re.sub(r"\d+", "N", name) for name in names if "CompilerThread" not in name),
        int(heap))
