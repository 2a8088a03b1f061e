"""Gives tests their labs, shares them out among workers, and keeps the evidence of a failure."""

import gc
import os
import re
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import pytest

from campus import HOME, SEPARATE, Campus
from lab import ROOT, Lab, lane
from lab.namespaces import PROMPT
from lab.openvswitch import OpenVSwitch
from lab.streams import Traffic
from lab.warmup import archive_classes

EVIDENCE = ROOT / "target" / "network-failures"
MEMORY = Path("/dev/shm")

# These programs do not live long enough to repay much compiling.
os.environ.setdefault("STEER_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -XX:CompileThresholdScaling=5 "
                                         "-XX:-UseG1GC -XX:+UseSerialGC")
# As long as the campus's boxes hold a frame, so each always has some inside.
Traffic.tick = 0.02
# A busy disk would stall daemons and ovsdb-servers, which both wait for their writes.
if MEMORY.is_dir() and shutil.disk_usage(MEMORY).free > 1 << 30:
    Lab.scratch = MEMORY


def pytest_addoption(parser):
    parser.addoption("--campus", action="append", choices=list(SEPARATE),
                     help="run only the tests of this encapsulation; may be repeated")


def pytest_configure(config):
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory(prefix="steer-classes-")
        config.add_cleanup(folder.cleanup)
        # The classes are the same on any datapath, so no guest need boot for them.
        with patch.multiple(lane, KERNEL=False, DATAPATH_TYPE="netdev", IN_GUEST=False,
                            EMULATED=False):
            archive_classes(Path(folder.name, "serve.jsa"))


def pytest_collection_finish():
    """Going through all of pytest's objects for garbage would stop the boxes for too long."""
    gc.freeze()


def campus_of(item):
    """The campus that a test runs on, or that its file is named for."""
    topic = item.path.stem.removeprefix("test_")
    chosen = item.callspec.params.get("encap") if hasattr(item, "callspec") else None
    return chosen or (topic if topic in SEPARATE else HOME)


def saturates(item):
    return item.get_closest_marker("saturating") is not None


def repeats(items):
    """The cases that run again on another campus, with IPv6, no tracking or bulk TCP besides."""
    cases = [(item, item.callspec.params) for item in items if hasattr(item, "callspec")]
    at_home = [(item.function, chosen) for item, chosen in cases if chosen.get("encap") == HOME]
    return [item for item, chosen in cases
            if chosen.get("encap") != HOME and (item.function, {**chosen, "encap": HOME}) in at_home
            and (chosen.get("v6") or chosen.get("tracked") is False or saturates(item))]


def group_of(item):
    """Names the tests that one worker runs in a row. The longest groups sort first."""
    campus = campus_of(item)
    if "grounds" not in item.fixturenames:
        return 2, f"{item.path.stem}-{campus}{'-saturating' * saturates(item)}"
    if campus != HOME or saturates(item) or "every_lane" in item.config.getoption("markexpr"):
        return 0, campus
    return 1, f"{item.path.stem}-{campus}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in repeats(items):
        item.add_marker(pytest.mark.full_only)
    wanted = config.getoption("campus") or SEPARATE
    config.hook.pytest_deselected(items=[item for item in items if campus_of(item) not in wanted])
    items[:] = sorted((item for item in items if campus_of(item) in wanted), key=group_of)
    for item in items:
        item.add_marker(pytest.mark.xdist_group("{}-{}".format(*group_of(item))))
        if lane.EMULATED and item.get_closest_marker("judges_time"):
            item.add_marker(pytest.mark.skip(reason="an emulated switch does not keep time"))


def renice_switches(niceness):
    OpenVSwitch.niceness = niceness
    for ovs in {switch.ovs for each in Lab.open for switch in each.switches}:
        ovs.renice(niceness)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item):
    if saturates(item):
        renice_switches(0)
    yield
    if saturates(item):
        renice_switches(PROMPT)


@pytest.fixture
def encap(request):
    """None, unless the test is marked to run on every campus."""
    return getattr(request, "param", None)


@pytest.fixture
def lab(encap):
    """An empty lab for one test."""
    with Lab(SEPARATE.get(encap, False), encap) as empty:
        yield empty


class Grounds(ExitStack):
    """Holds one campus at a time, since even an idle one takes CPU."""

    campus = None

    def open(self, encap):
        if not self.campus or self.campus.lab.encap != encap:
            self.close()
            self.campus = Campus(self.enter_context(Lab(SEPARATE[encap], encap)))
        return self.campus

    def close(self):
        self.campus = None
        super().close()


GROUNDS = Grounds()


@pytest.fixture(scope="session")
def grounds():
    with GROUNDS:
        yield GROUNDS


def pytest_runtest_setup(item):
    if "grounds" not in item.fixturenames:
        GROUNDS.close()


@pytest.fixture
def net(request, grounds, encap):
    """The campus. It serves test after test, and is rebuilt after one that fails."""
    failures = request.session.testsfailed
    campus = grounds.open(encap or HOME)
    yield campus
    grounds.campus = None
    if request.session.testsfailed == failures:
        campus.tidy()
        grounds.campus = campus


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if not report.failed:
        return
    folder = EVIDENCE / re.sub(r"[^\w.]+", "-", item.name).strip("-")
    shutil.rmtree(folder, ignore_errors=True)
    for number, each in enumerate(Lab.open):
        place = folder / f"lab{number + 1}"
        each.save_evidence(place)
        tail = "\n".join(line for log in place.glob("steer.log")
                         for line in log.read_text().splitlines()[-30:])
        report.sections.append((f"logs and flows are in {place}", tail))
