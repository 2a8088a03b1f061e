"""The Mininet module, with stock Mininet, in private network and mount namespaces.

The mn program is never run: after any error it ends processes by name, all over the machine.
"""

import shutil
import signal
import sys
from pathlib import Path

import pytest

from lab import ROOT, lane, wait_until
from lab.daemon import build
from lab.guest import remote_steer
from lab.openvswitch import OpenVSwitch

MODULE = ROOT / "scripts" / "steer_mininet.py"
EXAMPLE = ROOT / "examples" / "mininet" / "firewall.py"
CASES = Path(__file__).with_name("mininet_cases.py")


@pytest.fixture
def machine(lab):
    """Where Mininet and its Open vSwitch run."""
    return lab.switch_namespace()


@pytest.fixture
def run_case(lab, machine):
    """Runs one of mininet_cases.py, where it can import the module and nothing else of steer's."""
    def run(*words, status=0, importable=True):
        done = machine.run(
            "unshare", "--mount", "env", f"--chdir={scratch}", sys.executable, "-B", CASES,
            *words, check=False, timeout=600,
            env={**ovs.environment, "TMPDIR": str(scratch),
                 "PYTHONPATH": str(installed) if importable else ""})
        assert done.returncode == status, done.stdout + done.stderr
        return done

    build()
    ovs = OpenVSwitch(machine, lab.folder / "ovs")
    ovs.vsctl("init")
    installed, scratch = lab.folder / "python", lab.folder / "scratch"
    installed.mkdir()
    scratch.mkdir()
    if machine.in_guest:
        shutil.copy(MODULE, installed)
        remote_steer.install(lab, machine, installed / "steer")
        machine.keep_private(scratch)
    else:
        (installed / MODULE.name).symlink_to(MODULE)
    return run


def test_the_example_filters_traffic_and_ends_only_its_own_processes(lab, machine, run_case):
    namesakes = f"{MODULE.with_name('steer')} serve", "java", "controller", "mininet:c0"
    others = [machine.spawn("bash", "-c", 'exec -a "$0" sleep 900', name,
                            log=lab.folder / "others.log") for name in namesakes]
    assert "warning" not in run_case("example", EXAMPLE, lane.DATAPATH_TYPE).stderr
    assert all(process.running for process in others)


def test_the_manual_starts_with_the_example():
    manual = (ROOT / "docs" / "getting-started" / "setup.md").read_text()
    assert manual.split("```")[1] == f"python\n{EXAMPLE.read_text()}"
    assert len(EXAMPLE.read_text().splitlines()) < 20


def test_it_loads_as_a_custom_file_and_makes_stock_switches_safe(lab, run_case):
    done = run_case("custom", lab.folder / "python" / MODULE.name, importable=False)
    assert "s1 gets failMode=secure" in done.stderr


def test_routers_taps_and_late_boxes_set_themselves_up(run_case):
    run_case("boxes")


@pytest.mark.parametrize("mistake, words", [
    ("command", "/absent/steer was not found"), ("option", "--balance"),
    ("controllers", "must be the only controller"), ("links", "fw1 is a bridge, so it needs two")])
def test_a_mistake_is_named_and_the_network_is_removed(run_case, mistake, words):
    said = run_case("refused", mistake, status=1).stderr
    assert words in said and "Traceback" not in said


def test_nsh_needs_no_policy_or_mtu_and_steer_ends_when_its_script_is_killed(machine, run_case):
    done = run_case("killed", status=-signal.SIGKILL)
    assert "steer has no policy" in done.stderr
    shell_and_daemon = done.stdout.split()
    assert len(shell_and_daemon) == 2
    programs = [f"/proc/{pid}/exe" for pid in shell_and_daemon]
    wait_until(lambda: not machine.run("readlink", *programs, check=False).stdout, "steer to end")
