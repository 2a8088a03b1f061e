"""The last release of steer, built from this checkout's history. Run this module to build it."""

import functools
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from .daemon import ROOT

COMMIT = "e1e4824ed3686f19944fa8fa2deb8454f99b3214"
_CACHE = Path(os.environ.get("STEER_LAB_CACHE") or Path.home() / ".cache" / "steer")


def _export(folder: Path) -> None:
    archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        raise RuntimeError(
            f"the upgrade test needs the released commit, {COMMIT[:7]}, which git cannot export "
            f"({archive.stderr.decode(errors='replace').strip()}). Use a clone with the whole "
            "history; in a shallow one, run git fetch --unshallow.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        sources = Path(scratch, "sources")
        sources.mkdir()
        subprocess.run(["tar", "-x", "-C", sources], input=archive.stdout, check=True)
        with suppress(OSError):  # Another process has exported it meanwhile.
            sources.rename(folder)


@functools.cache
def build() -> Path:
    """Returns the release's scripts/steer. Call it where Maven's repository can be reached."""
    folder = _CACHE / f"release-{COMMIT}"
    if not folder.exists():
        _export(folder)
    launcher = folder / "scripts" / "steer"
    if subprocess.run([launcher, "--help"], stdout=subprocess.DEVNULL).returncode:
        raise RuntimeError(f"the release in {folder} did not build")
    return launcher


if __name__ == "__main__":
    try:
        build()
    except RuntimeError as failure:
        sys.exit(str(failure))
