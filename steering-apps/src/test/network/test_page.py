"""The web page, in Chromium, against a real network."""

import json
from contextlib import closing

import pytest
from selenium.webdriver.common.keys import Keys

from browser import Browser
from lab import Lab
from lab.daemon import API, Daemon

MARKUP = "<img src=x>"
WEB = {"name": "web", "from": "outside", "match": {"proto": "udp", "dstPort": 5000},
       "via": ["fw", "ids"]}
# Probes would find the boxes dead whenever Chromium starves them of CPU.
TYPES = [{"name": name, "health": {"check": "link"}} for name in ("fw", "ids")]
DOCUMENT = {
    "locations": [{"name": "outside", "ports": ["s1:3"]}],
    "types": TYPES,
    "policies": [WEB, {"name": "telnet", "match": {"proto": "tcp", "dstPort": 23},
                       "action": "drop"}],
}


@pytest.fixture(scope="module")
def site():
    with Lab() as lab:
        s1, s2, s3 = lab.ring(3)
        lab.host(s1), lab.host(s3)
        lab.box("fw1", s2), lab.box("ids1", s3)
        lab.steer = lab.serve()
        lab.steer.apply({**DOCUMENT,
                         "middleboxes": [{**box, "mbps": 20} for box in lab.middleboxes()]})
        lab.steer.wait_for_network()
        with closing(Browser(lab)) as lab.browser:
            yield lab


@pytest.fixture
def steer(site):
    site.steer.apply(DOCUMENT)
    return site.steer


@pytest.fixture
def page(site, steer):
    """The page, freshly opened. No test may make it complain, or ask anything of another host."""
    site.browser.open(API)
    site.browser.sees("live", "header")
    yield site.browser
    assert site.browser.complaints() == []
    requests = site.browser.requests()
    assert f"{API}/page/cytoscape.js" in requests
    assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "data:"))] == []


def lit(page):
    return set(page.on_map("map.nodes('.lit').map((node) => node.data('label').split('\\n')[0])"))


def label(page, node):
    return page.on_map(f"map.getElementById({json.dumps(node)}).data('label') ?? ''")


def apply_plan(page):
    page.click("Apply")
    page.sees("is in force on every connected switch")
    assert {"stage", "admit", "collect"} <= set(page.texts(".rollout .past strong"))
    page.click("Close")


def test_the_map_shows_the_network_with_its_load_and_health(site, page):
    page.until(lambda: [page.on_map(f"map.$('[kind = \"{kind}\"]').length")
                        for kind in ("switch", "link", "box", "hosts")], [3, 3, 2, 2])
    with site.stream(*site.hosts, size=1000).flowing():
        page.until(lambda: label(page, "box fw1"), lambda text: "b/s" in text)
        page.until(lambda: page.on_map("map.$('edge[label $= \"b/s\"]').length"), 2)
        page.sees("Rebalancing would gain nothing")
    page.click("Audit flows")
    page.sees("were as steer installed them")

    page.click("Policies")
    page.click("web")
    page.sees("delivered", ".path-strip")
    port = site.boxes["ids1"].ports["in"]
    port.down()
    try:
        page.until(lambda: label(page, "box ids1"), "ids1\ndead")
        page.sees("dropped", ".path-strip")
        page.click("Events")
        page.fill("Filter events", "health")
        page.sees("ids1", ".event")
    finally:
        port.up()
    page.until(lambda: label(page, "box ids1"), lambda text: "dead" not in text)
    page.sees("delivered", ".path-strip")


def test_a_policy_or_a_packet_lights_its_path(page):
    page.click("Policies")
    page.click("web")
    way = ["s1:3", "s1", "s2", "fw1", "s2", "s3", "ids1", "s3"]
    page.until(lambda: page.texts(".steps strong")[:-1], way)
    assert {"s1", "s2", "s3", "fw1", "ids1"} < lit(page)
    assert page.on_map("map.edges('.lit[kind = \"link\"]').length") == 2
    page.click("fw1")
    assert "fw1" in lit(page) and not {"s3", "ids1"} & lit(page)
    page.click("Reply")
    page.until(lambda: page.texts(".steps strong")[1:-1], way[:0:-1])

    page.click("Trace")
    page.fill("Packet: protocol, source, destination", "tcp nonsense" + Keys.ENTER)
    page.sees("is not a packet")
    page.fill("Packet: protocol, source, destination", "tcp 10.0.0.1:9 10.0.0.2:23" + Keys.ENTER)
    page.sees("Dropped by s1")
    page.sees("telnet", ".path-strip")
    assert page.on_map("map.nodes('.dropped').map((node) => node.id())") == ["switch s1"]


def test_an_example_packet_is_found_for_awkward_selectors(steer, page):
    matches = [{"proto": "udp", "dst": ["10.0.0.0/24", "!10.0.0.0/25"], "dstPort": "!80"},
               {"proto": "tcp", "src": "2001:db8:5::/48", "dstPort": ["8000-8099", "!8000"]},
               {"proto": "icmpv6"}, {"proto": 47, "dst": "!10.0.0.0/8"},
               {"proto": "icmp", "dst": "10.0.0.2"}, {"proto": "icmp", "dst": "10.0.0.0/24"}]
    steer.apply({"types": TYPES, "policies": [{"name": f"p{n}", "match": match, "via": ["fw"]}
                                              for n, match in enumerate(matches)]})
    page.click("Policies")
    for n in range(len(matches)):
        page.click(f"p{n}")
        page.until(lambda: page.texts(".summary strong"), [f"p{n}"])


def test_the_form_shows_findings_and_its_change_reaches_the_wire(site, steer, page):
    page.click("Policies")
    page.click("Edit web")
    page.fill("Destination port", "70000")
    page.sees("70000", "#findings-dstPort")
    page.fill("Destination port", "5000, 5001")
    page.click("Move hop 2 earlier")
    page.sees("no findings")
    page.click("Review plan")
    page.sees("via: ids, fw", "ins")
    page.sees("fence", "td")
    apply_plan(page)
    page.sees("No edits")
    assert steer.get("policies/web") == {
        **WEB, "match": {"proto": "udp", "dstPort": [5000, 5001]}, "via": ["ids", "fw"]}
    with site.stream(*site.hosts).flowing() as report:
        report.wait_for(20)
    report.check(["ids", "fw"])


def test_the_form_keeps_what_it_has_no_control_for(steer, page):
    branching = {"name": "marked", "match": {"dstPort": 9},
                 "via": [{"type": "light", "on": {"alarm": ["ids"]}, "onReply": {"alarm": "drop"}}]}
    steer.apply({**DOCUMENT, "types": [*TYPES, LIGHT], "policies": [WEB, branching],
                 "assertions": [{"name": "guarded", "from": "outside", "match": WEB["match"],
                                 "mustVisit": ["fw"]}]})
    expected = steer.get("policy")
    page.click("Policies")
    page.sees("tcp, udp to port 9", "[data-key=marked]")
    page.click("Edit marked")
    page.fill("Hop 1", "light")
    page.fill("Priority", "7")
    page.click("Review plan")
    apply_plan(page)
    expected["policies"][1]["priority"] = 7
    assert steer.get("policy") == expected


def test_the_text_shows_findings_on_their_lines(steer, page):
    text = ("policies:\n"
            "  - {name: a, match: {dstPort: 1}, via: [fw]}\n"
            "  - {name: b, match: {srcPort: 2}, via: [%s]}\n")
    page.click("Policies")
    page.click("YAML")
    page.fill("The policy document", "policies: [")
    page.sees("invalid", ".finding")
    page.click("Form")
    page.sees("Fix the errors")
    page.fill("The policy document", text % "isd")
    page.sees("isd", ".marks .bad")
    assert page.texts(".numbers .bad") == ["3"]
    page.fill("The policy document", text % "ids")
    page.sees("conflict", ".finding")
    page.click("Form")
    page.until(lambda: page.texts(".items .finding strong"), ["conflict", "conflict"])
    page.click("Edit b")
    page.fill("Priority", "1")
    page.click("JSON")
    page.sees("", ".editor")
    page.click("Review plan")
    apply_plan(page)
    assert [(each["name"], each.get("priority")) for each in steer.get("policy")["policies"]] == [
        ("a", None), ("b", 1)]


def test_a_stale_edit_is_caught_and_can_be_carried_over(steer, page):
    page.click("Policies")
    page.click("Edit web")
    page.fill("Description", "mine")
    page.click("Review plan")
    page.sees("description: mine", "ins")
    theirs = steer.call("PUT", "policies/other", {"match": {"proto": "icmp"}})["version"]
    page.click("Apply")
    page.sees("Nothing was applied")
    page.sees("policy other", ".difference")
    assert steer.get("status")["version"] == theirs
    page.click("Close")

    page.click("Review plan")
    page.click(f"Carry my edits over to version {theirs}")
    page.click("Review plan")
    apply_plan(page)
    assert {each["name"]: each.get("description") for each in steer.get("policy")["policies"]} == {
        "web": "mine", "telnet": None, "other": None}


def test_a_box_is_registered_overloaded_drained_and_removed(site, steer, page):
    entry = site.box("fw2", site.switches[0]).entry()
    page.click("Boxes")
    page.click("Register a box")
    for name, value in (("Name", "fw1"), ("Type", "fw"), ("Other port", entry["out"]),
                        ("Port that faces the sender", entry["in"]), ("Capacity in Mb/s", "0.5")):
        page.fill(name, value)
    page.click("Register")
    page.sees("already a middlebox named fw1")
    page.fill("Name", "fw2")
    page.click("Register")
    page.sees("active", "[data-key=fw2]")
    page.click("Overview")
    steer.wait_for_network()
    with site.stream(*site.hosts, connections=32, size=200).flowing():
        page.sees("The busiest is fw2")
        page.sees("serve --balance load does it")
    page.click("Boxes")
    page.click("Drain fw1")
    page.sees("draining", "[data-key=fw1]")
    assert steer.get("middleboxes/fw1")["state"] == "draining"
    page.click("Resume fw1")
    page.sees("active", "[data-key=fw1]")
    page.click("Remove fw2")
    page.click("Remove")
    page.until(lambda: label(page, "box fw2"), "")
    assert [box["name"] for box in steer.get("middleboxes")] == ["fw1", "ids1"]


def test_history_shows_differences_and_rolls_back(steer, page):
    version = steer.call("PUT", "policies/web", {**WEB, "via": ["fw"]})["version"]
    page.click("History")
    page.click(f"Differences in version {version}")
    page.until(lambda: page.texts("del, ins"), ["via: fw, ids", "via: fw"])
    page.click(f"Roll back to version {version - 1}")
    page.sees("via: fw, ids", "dialog ins")
    apply_plan(page)
    page.sees(f"roll back to version {version - 1}")
    assert steer.get("policies/web") == WEB


def test_a_reaction_is_listed_and_lifted(steer, page):
    steer.apply({**DOCUMENT, "reactions": [{"name": "scanners", "on": {"sid": 7}, "scope": "opener",
                                            "action": "drop", "forSeconds": 600}]})
    steer.call("POST", "alerts", {"proto": "UDP", "src_ip": "10.0.0.2", "src_port": 5000,
                                  "dest_ip": "10.9.9.9", "dest_port": 9, "direction": "to_client",
                                  "alert": {"signature_id": 7, "signature": MARKUP}})
    page.sees(MARKUP)
    page.sees("opener 10.9.9.9")
    page.click("Lift scanners from 10.9.9.9")
    page.until(lambda: page.texts("[aria-label='Reactions in force'] li"), [])
    assert steer.get("reactions") == []


def test_a_change_can_be_made_by_keyboard_alone(steer, page):
    page.tab_to("Overview")
    page.press(Keys.ARROW_RIGHT)
    page.sees("telnet")
    page.tab_to("Edit telnet")
    page.press(Keys.ENTER, Keys.TAB, "typed", Keys.ENTER)
    assert page.focused() == "Edit telnet"
    page.tab_to("Review plan")
    page.press(Keys.ENTER)
    page.sees("description: typed", "ins")
    page.tab_to("Apply")
    page.press(Keys.ENTER)
    page.sees("is in force on")
    page.press(Keys.ESCAPE)
    assert steer.get("policies/telnet")["description"] == "typed"
    page.tab_to("Map of 3 switches")
    page.press("nn")
    page.sees("Switch s2", ".card")


def test_the_map_follows_the_theme(page):
    def switch_is_light():
        colour = page.on_map("map.$('[kind = \"switch\"]').numericStyle('background-color')")
        return sum(colour) > 384

    page.pick("Theme", "dark")
    page.until(switch_is_light, True)
    page.pick("Theme", "light")
    page.until(switch_is_light, False)


def test_markup_in_names_stays_text(steer, page):
    steer.apply({"types": [*TYPES, {"name": MARKUP}],
                 "middleboxes": [{"name": MARKUP, "type": MARKUP, "in": "s1:99"}],
                 "policies": [{"name": MARKUP, "description": MARKUP, "via": [MARKUP]}]})
    steer.call("PUT", "policies/%3Cimg%20src=x%3E", {"via": [MARKUP]})
    version = steer.get("status")["version"]
    page.until(lambda: label(page, f"box {MARKUP}"), f"{MARKUP}\nabsent")
    page.click("Policies")
    page.click(MARKUP)
    page.sees(MARKUP, ".path-strip")
    for tab in ("Policies", "Trace", "Boxes", "Events", "History"):
        page.click(tab)
        page.sees(MARKUP, "[role=tabpanel]")
    page.click(f"Differences in version {version}")
    page.sees(f"description: {MARKUP}", "del")
    assert page.run("return [...document.images].map((image) => image.getAttribute('src'))") == [
        "page/icon.svg"]
    page.click("Boxes")
    page.click(f"Remove {MARKUP}")
    page.click("Remove")
    page.until(lambda: len(steer.get("middleboxes")), 2)


def test_eighty_switches_and_ten_thousand_policies_stay_readable(page):
    """The one test with a stand-in for the daemon, which answers from inside the page."""
    page.run(STAND_IN, large_network())
    page.until(lambda: page.on_map("map.$('[kind = \"switch\"]').length"), 80)
    boxes = page.on_map("map.nodes('[kind != \"hosts\"]').map((n) => n.renderedBoundingBox())")
    assert [(a, b) for index, a in enumerate(boxes) for b in boxes[:index]
            if min(a["x2"], b["x2"]) - max(a["x1"], b["x1"]) > 4
            and min(a["y2"], b["y2"]) - max(a["y1"], b["y1"]) > 4] == []
    assert page.on_map("map.zoom() * map.$('[kind = \"switch\"]').numericStyle('font-size')") >= 9
    page.click("Policies")
    page.sees("1–25 of 10,000 policies")
    page.fill("Filter policies", "10.39.15.0/24")
    page.until(lambda: page.texts(".policy strong"), ["service-9999"])


def test_a_new_daemon_with_a_token_from_first_steps_to_its_end(site, page):
    folder = site.folder / "second"
    folder.mkdir()
    (folder / "tokens").write_text("full open-sesame\n")
    daemon = Daemon(site.control, folder, ("--tokens", folder / "tokens"), number=1)
    page.open(daemon.url)
    page.fill("Token", "wrong" + Keys.ENTER)
    page.sees("the token is wrong")
    page.fill("Token", "open-sesame" + Keys.ENTER)
    page.sees("Connect a switch")
    page.sees("Switches appear here")
    page.click("New policy")
    page.fill("Name", "first")

    daemon.kill()
    page.sees("The daemon does not answer")
    daemon.start()
    page.sees("live", "header")
    assert page.texts(".banner") == [""]
    page.click("Review plan")
    apply_plan(page)
    page.click("Events")
    page.sees("version 1 is in force", ".event")
    page.click("Sign out")
    page.sees("needs a token")
    daemon.kill()


LIGHT = {"name": "light", "marks": [{"dscp": 8, "context": "alarm"}]}
STAND_IN = """
const answers = arguments[0], real = fetch;
window.fetch = async (url, options) => {
  const answer = answers[url.replace('api/v1/', '')];
  return answer ? Response.json(answer, {headers: {ETag: '"9000"'}}) : real(url, options);
};
"""


def large_network():
    """A fat tree of eight pods, with eight boxes, 128 hosts and 10,000 policies."""
    ports = {}

    def plug(switch, role):
        own = ports.setdefault(switch, [])
        own.append({"number": len(own) + 1, "name": f"eth{len(own)}", "up": True, "role": role})
        return f"{switch}:{len(own)}"

    pairs = [(f"agg{a + 1}", far) for a in range(32) for n in range(4)
             for far in (f"core{a % 4 * 4 + n + 1}", f"tor{a // 4 * 4 + n + 1}")]
    links = [{"a": plug(a, "link"), "b": plug(b, "link"), "direct": True} for a, b in pairs]
    hosts = [{"mac": f"02:00:00:00:00:{n:02x}", "port": plug(f"tor{n // 4 + 1}", "edge"),
              "ips": [f"10.{n // 4}.0.{n % 4 + 1}"]} for n in range(128)]
    boxes = [{"name": f"fw{n + 1}", "type": "fw", "in": plug(f"tor{4 * n + 1}", "middlebox"),
              "weight": 1, "state": "active", "health": {"check": "wire", "state": "up"}}
             for n in range(8)]
    counts = {"switches": 80, "connected": 80, "links": len(links), "hosts": len(hosts),
              "middleboxes": len(boxes), "policies": 10_000}
    return {
        "status": {"version": 9000, "encap": "vlan", "counts": counts, "warnings": [],
                   "middleboxes": boxes, "reactions": {"inForce": 0}},
        "switches": [{"name": name, "dpid": f"{n + 1:016x}", "connected": True, "flows": 0,
                      "ports": own, "warnings": []} for n, (name, own) in enumerate(ports.items())],
        "links": links, "hosts": hosts, "policy/check": {"findings": []},
        "policy": {"policies": [{"name": f"service-{n}", "via": ["fw"],
                                 "match": {"dst": f"10.{n // 256}.{n % 256}.0/24"}}
                                for n in range(10_000)]},
    }
