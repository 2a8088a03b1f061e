"""The range of conntrack zones that steer may use."""

import re

from lab import wait_until


def zones_in_use(switch):
    return {int(zone) for zone in re.findall(r"zone=(\d+)",
                                             switch.ovs.appctl("dpctl/dump-conntrack"))}


def test_the_zones_move_into_a_new_range_and_a_small_one_is_named(lab):
    switch = lab.switch()
    h1, h2 = lab.host(switch), lab.host(switch)
    lab.box("fw1", switch, hold=0.02)
    steer = lab.serve()
    steer.apply({"types": [{"name": "fw", "health": "link"}], "middleboxes": lab.middleboxes(),
                 "default": "allow",
                 "policies": [{"name": "p", "match": {"dstPort": 5000}, "via": ["fw"]}]})
    steer.wait_for_network()
    stream = lab.stream(h1, h2)
    config = lab.folder / "steer.yaml"
    config.write_text("conntrack-zones: 40000-40009\n")
    with stream.flowing() as report:
        report.wait_for()
        assert max(zones_in_use(switch)) < 1000
        steer.options = ("--config", config)
        steer.restart()
        steer.wait_for_network()
        switch.ovs.appctl("dpctl/flush-conntrack")
        report.wait_for()
    report.check(["fw"], lossless=False)
    assert zones_in_use(switch) and zones_in_use(switch) <= set(range(40000, 40010))

    for _ in range(3):
        lab.host(switch, silent=True)
    wait_until(lambda: steer.warnings("--conntrack-zones 40000-40009 has 10 zones"), "the warning")
    stream.exchange().check(["fw"])

    steer.stop()
    refused = steer.cli("serve", "--data", steer.data, "--conntrack-zones", "1-4", check=False)
    assert refused.returncode and "--conntrack-zones 1-4 has 4 zones" in refused.stderr
