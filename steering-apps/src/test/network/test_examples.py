"""Every file in examples/ is accepted, and does what it says."""

import json
import subprocess

import pytest

from lab import ROOT

EXAMPLES = ROOT / "examples"
DEMO = [("s1:1", "tcp 10.0.0.1:999 10.0.0.2:80", ["fw", "ids"]),
        ("s1:1", "tcp 10.0.0.1:999 10.0.0.2:9000", None)]
#: For each file: a sender, a packet, and the chain that delivers it, or None if it is dropped.
TRACES = {
    "demo.json": DEMO,
    "demo.xml": DEMO,
    "demo.yaml": DEMO,
    "asymmetric.json": [("s1:1", "udp 10.9.9.9:999 10.0.0.53:53", ["scrubber"]),
                        ("s2:1", "udp 10.0.0.53:53 10.9.9.9:999", None)],
    "campus.rules": [("s1:1", "tcp 198.51.100.1:999 10.0.0.2:8080", ["fw", "ids"]),
                     ("s1:1", "tcp 198.51.100.1:999 10.0.0.2:22", None),
                     ("s1:1", "udp 10.0.1.1:999 192.0.2.1:53", ["ids", "fw"]),
                     ("s1:1", "udp 10.0.0.1:999 192.0.2.1:53", ["fw"]),
                     ("s1:1", "tcp 10.0.1.1:999 192.0.2.1:23", None)],
    "redundant.yaml": [("s1:1", "udp 10.0.0.1:999 10.0.1.1:53", ["fw"]),
                       ("s1:1", "tcp 10.0.0.1:999 10.0.1.1:5432", ["fw", "monitor"]),
                       ("s1:1", "tcp 10.0.9.1:999 10.0.1.1:5432", None)],
    "shared-box.yaml": [("s1:1", "tcp 10.0.0.1:999 10.0.0.2:443", ["fw"]),
                        ("s1:2", "tcp 10.0.0.1:999 10.0.0.2:443", ["fw", "filter"])],
}


def steer(*words):
    done = subprocess.run([ROOT / "scripts" / "steer", *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.*")))
def test_an_example_is_accepted_and_steers_as_described(name):
    kinds = {finding["kind"] for finding in steer("check", EXAMPLES / name, "--json")["findings"]}
    assert kinds <= {"no-instance", "hole"}
    for start, packet, chain in TRACES[name]:
        traced = steer("trace", "--file", EXAMPLES / name, "--from", start, packet, "--json")
        assert (traced["via"] if traced["outcome"] == "delivered" else None) == chain


def test_the_demo_policy_is_the_same_in_every_format():
    documents = [steer("convert", EXAMPLES / f"demo.{extension}", "--to", "json")
                 for extension in ("json", "xml", "yaml")]
    assert documents[0] == documents[1] == documents[2]


def test_no_example_goes_unchecked():
    """test_boxes.py plays boxes/ and the detector; SinglePathTest solves those in optimize/.

    test_mininet.py runs the script in mininet/, and the suricata example reads suricata/.
    """
    others = {str(path.relative_to(EXAMPLES)) for path in EXAMPLES.glob("*/**/*.*")
              if path.parent.name != "boxes"}
    assert others == {"flowtags/LightDetector.java", "optimize/fourteen-nodes.json",
                      "optimize/two-firewalls.yaml", "mininet/firewall.py", "suricata/common.yaml",
                      "suricata/inline.yaml", "suricata/tap.yaml", "suricata/local.rules"}
