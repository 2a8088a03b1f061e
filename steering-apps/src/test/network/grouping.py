"""Which campus a test needs, which worker runs it, and whether it only repeats another."""

from campus import HOME, SEPARATE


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
    if "campuses" not in item.fixturenames:
        return 2, f"{item.path.stem}-{campus}{'-saturating' * saturates(item)}"
    if campus != HOME or saturates(item) or "every_lane" in item.config.getoption("markexpr"):
        return 0, campus
    return 1, f"{item.path.stem}-{campus}"
