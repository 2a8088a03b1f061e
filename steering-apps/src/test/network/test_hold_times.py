"""A box that holds frames for longer than its maxHoldMs is reported."""

import re

from lab import wait_until


def test_a_slow_box_is_named_with_its_figure_until_its_limit_is_raised(lab):
    [s1] = lab.line(1)
    lab.box("fw1", s1, hold=0.3)
    lab.box("ids1", s1, hold=0.3)
    steer = lab.serve()

    def apply(limit):
        steer.apply({"middleboxes": lab.middleboxes(),
                     "types": [{"name": "fw", "maxHoldMs": limit},
                               {"name": "ids", "maxHoldMs": 1000}]})

    apply(150)
    [warning] = wait_until(lambda: steer.warnings("maxHoldMs"), "the warning")
    figure = re.match(r"probes take (\d+) ms through middlebox fw1, whose maxHoldMs is 150",
                      warning)
    assert figure and int(figure[1]) > 150 and "raise maxHoldMs of type fw" in warning
    wait_until(lambda: [each["subject"] for each in steer.get("status")["events"]
                        if "maxHoldMs" in each["message"]] == ["fw1"], "one event")
    apply(1000)
    assert not steer.warnings("maxHoldMs")
