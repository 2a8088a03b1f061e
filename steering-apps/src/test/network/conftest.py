"""Gives tests their labs, shares them out among workers, and keeps the evidence of a failure."""

import gc
import os
import re
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

import pytest

from campus import HOME, SEPARATE, CampusCache
from grouping import campus_of, group_of, repeats, saturates
from lab import ROOT, Lab, lane
from lab.class_archive import archive_classes
from lab.namespaces import HIGH_PRIORITY
from lab.openvswitch import OpenVSwitch
from lab.streams import Traffic

EVIDENCE = ROOT / "target" / "network-failures"
MEMORY = Path("/dev/shm")
CAMPUSES = CampusCache()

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
        renice_switches(HIGH_PRIORITY)


@pytest.fixture
def encap(request):
    """None, unless the test is marked to run on every campus."""
    return getattr(request, "param", None)


@pytest.fixture
def lab(encap):
    """An empty lab for one test."""
    with Lab(SEPARATE.get(encap, False), encap) as empty:
        yield empty


@pytest.fixture(scope="session")
def campuses():
    with CAMPUSES:
        yield CAMPUSES


def pytest_runtest_setup(item):
    if "campuses" not in item.fixturenames:
        CAMPUSES.close()


@pytest.fixture
def net(request, campuses, encap):
    """The campus. It serves test after test, and is rebuilt after one that fails."""
    failures = request.session.testsfailed
    campus = campuses.open(encap or HOME)
    yield campus
    campuses.campus = None
    if request.session.testsfailed == failures:
        campus.reset()
        campuses.campus = campus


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
