"""A daemon refuses what its heap cannot hold, and can run the most that it accepts."""

import json
import re

from campus import findings
from lab import Daemon
from lab.daemon import STEER


def exclusions(count, tag=0):
    """Each policy excludes one IPv6 address, which takes 128 rules and a counter."""
    return [{"name": f"p{i}", "priority": i,
             "match": {"src": f"2001:db9::{i:x}", "dst": f"!2001:db8:{tag}::{i:x}"}}
            for i in range(count)]


def refusal(response):
    [finding] = findings(response, "invalid")
    return finding["message"]


def serve(lab, heap):
    return Daemon(lab.control, lab.folder, (), lab.switches, lab.links, lab.hosts,
                  java_options=f"-Xmx{heap}m")


def test_a_document_too_large_for_the_heap_is_refused_by_name(lab):
    steer = serve(lab, 512)
    document = {"policies": exclusions(15_000)}
    message = refusal(steer.request("PUT", "policy", document))
    assert "1,920,000 switch rules" in message and "daemon's heap of" in message
    assert '"p0" (128)' in message

    file = lab.folder / "large.json"
    file.write_text(json.dumps(document))
    planned = steer.cli("plan", file, check=False)
    assert planned.returncode == 1 and "daemon's heap of" in planned.stdout + planned.stderr
    checked = lab.control.run("env", "STEER_JAVA_OPTS=-Xmx512m", STEER, "check", file, check=False)
    assert checked.returncode == 1 and "1,920,000 switch rules" in checked.stdout + checked.stderr
    assert steer.get("status")["version"] == 0


def test_the_most_that_is_accepted_survives_a_restart_and_can_be_removed(lab):
    switches = lab.line(2)
    for switch in switches:
        lab.host(switch)
    steer = serve(lab, 64)
    steer.wait_for_network()
    message = refusal(steer.request("PUT", "policy", {"policies": exclusions(1000)}))
    limit = re.search(r"limit of ([\d,]+) .* 2 edge switches", message)
    assert limit, message
    count = int(limit[1].replace(",", "")) // 129

    steer.apply({"policies": exclusions(count)})
    assert "version in force" in refusal(
        steer.request("PUT", "policy", {"policies": exclusions(count, tag=1)}))
    steer.restart()
    steer.wait_for_network()
    audit = steer.get("audit")
    assert audit["clean"] and all(len(each.flows()) > 128 * count for each in switches)
    steer.apply({"policies": []})
    assert all(len(each.flows()) < 2000 for each in switches)
