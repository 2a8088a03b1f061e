"""steer check and compile on overlapping policies, whole process, in a heap of 2 GiB."""

import json
import os
import random
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Iterator

from ..daemon import STEER, build
from . import Figure, Options, interleave
from ._measures import milliseconds
from ._policies import CHAINS, TYPES, overlapping

MOST_ROUNDS = 3


def steer(*words: object) -> bytes:
    done = subprocess.run([STEER, *map(str, words)], capture_output=True,
                          env={**os.environ, "STEER_JAVA_OPTS": "-Xmx2g"})
    if done.returncode != 0:
        raise AssertionError(f"steer {words[0]} failed: {(done.stderr + done.stdout)[:1000]!r}")
    return done.stdout


def seconds(command: str, file: Path) -> float:
    return milliseconds(partial(steer, command, file)) / 1000


def lists(count: int) -> list[dict[str, Any]]:
    """Three scattered servers and two well-known ports each, which is six flows."""
    chance = random.Random(count)

    def server() -> str:
        return f"10.{chance.randrange(64)}.{chance.randrange(256)}.{chance.randrange(256)}"

    return [{"name": f"p{number}", "priority": number, "via": chance.choice(CHAINS),
             "match": {"proto": "tcp", "dst": [server() for _ in range(3)],
                       "dstPort": chance.sample((22, 25, 53, 80, 443, 3306, 5432, 8080), 2)}}
            for number in range(count)]


def write(file: Path, policies: list[dict[str, Any]]) -> Path:
    boxes = [{"name": f"{name}1", "type": name, "in": f"s1:{name}-in", "out": f"s1:{name}-out"}
             for name in TYPES]
    file.write_text(json.dumps({"middleboxes": boxes, "policies": policies}))
    return file


def run(options: Options) -> Iterator[Figure]:
    build()
    rounds = min(options.rounds, MOST_ROUNDS)
    with tempfile.TemporaryDirectory(prefix="steer-bench-") as folder:
        large = write(Path(folder, "large.json"), overlapping(100_000))
        small = write(Path(folder, "small.json"), overlapping(10_000))
        for command in "check", "compile":
            whole, tenth = interleave(
                rounds, partial(seconds, command, large), partial(seconds, command, small))
            yield Figure(f"{command} 100,000 policies", "s", whole, at_most=10)
            yield Figure(f"{command} 100,000 policies", "s", whole, "10,000", tenth, at_most=12)
        others = {"with lists": write(Path(folder, "lists.json"), lists(100_000))}
        for syntax in "xml", "yaml":
            file = others[f"in {syntax.upper()}"] = large.with_suffix(f".{syntax}")
            file.write_bytes(steer("convert", large, "--to", syntax))
        for how, file in others.items():
            yield Figure(f"check 100,000 policies {how}", "s",
                         [seconds("check", file) for _ in range(rounds)])
