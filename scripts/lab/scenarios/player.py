"""The topologies of section 7.2 of "A Policy-aware Switching Layer for Data Centers"."""

import threading
from collections import Counter
from contextlib import closing
from typing import Optional

from ..console import confirm, heading, show
from ..waiting import wait_until
from .services import PROXY, Page, fetch, serve_pages, start_haproxy
from .site import Site

_SAMPLE = 32


class _Browser:
    """Fetches page after page, each over a new connection."""

    def __init__(self, site: Site) -> None:
        self.address = site.server.ip
        self.results: list[Optional[Page]] = []
        self._site = site
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        while not self._stop.wait(0.01):
            self.results.append(fetch(self._site, self.address, timeout=3))

    def sample(self) -> list[Page]:
        """The next pages, leaving out the one under way. Fails if any does not come."""
        first = len(self.results) + 1
        wait_until(lambda: len(self.results) >= first + _SAMPLE or None in self.results[first:],
                   f"{_SAMPLE} more fetches", timeout=60)
        pages = [page for page in self.results[first:first + _SAMPLE] if page]
        confirm(f"the next {_SAMPLE} fetches all worked", len(pages) == _SAMPLE, pages)
        return pages

    def close(self) -> None:
        self._stop.set()
        self._thread.join()


def topologies(site: Site) -> None:
    """PLayer's six topologies in turn, under traffic and with no recabling."""
    site.apply("player-a")
    firewalls = [site.firewall("fw1", site.s1), site.firewall("fw2", site.s2)]
    servers = {host.name: host.ip for host in (site.server, site.server2)}
    serve_pages(site, site.server)
    serve_pages(site, site.server2)
    start_haproxy(site)
    site.settle()
    passed = {box.name: (site.leaving(box, "out"), site.leaving(box, "in")) for box in firewalls}
    browser = site.cleanup.enter_context(closing(_Browser(site)))

    def crossed(source: str, port: int, destination: str) -> list[str]:
        """The firewalls that passed a connection. Fails if one passed only half of it."""
        key = source, port, destination
        there = [name for name, (frames, _) in passed.items()
                 if any((each.src, each.src_port, each.dst) == key for each in frames)]
        back = [name for name, (_, frames) in passed.items()
                if any((each.dst, each.dst_port, each.src) == key for each in frames)]
        if there != back:
            raise AssertionError(f"{key} went through {there} and came back through {back}")
        return there

    def path(page: Page) -> str:
        hops = crossed(site.client.ip, page.client_port, browser.address)
        if page.peer == PROXY:
            hops += ["lb1", *crossed(PROXY, page.peer_port, servers[page.server])]
        return " > ".join(["h1", *hops, page.server])

    def expect(*paths: str) -> None:
        taken = Counter(path(page) for page in browser.sample())
        show("\n".join(f"{count:3} took {each}" for each, count in sorted(taken.items())))
        # With four paths, chance may leave one out of a sample, but hardly a whole box.
        confirm("those are this topology's paths, and each of its boxes had a share",
                set(taken) <= set(paths)
                and set(" ".join(taken).split()) == set(" ".join(paths).split()), taken)

    expect("h1 > h2")
    site.apply("player-b")
    expect("h1 > fw1 > h2")
    site.apply("player-c")
    expect("h1 > fw1 > h2", "h1 > fw2 > h2")

    heading("fw1 loses a link")
    firewalls[0].namespace.ip("link set dev out down")
    wait_until(lambda: site.steer.box_states()["fw1"] == "dead", "steer to notice")
    site.steer.wait_for_quiet()
    expect("h1 > fw2 > h2")
    heading("fw1 comes back")
    firewalls[0].namespace.ip("link set dev out up")
    site.settle()
    expect("h1 > fw1 > h2", "h1 > fw2 > h2")

    site.apply("player-d")
    browser.address = PROXY
    site.settle()
    expect(*(f"h1 > {box} > lb1 > {server}" for box in passed for server in servers))
    site.apply("player-e")
    expect(*(f"h1 > lb1 > {box} > {server}" for box in passed for server in servers))
    site.apply("player-f")
    expect("h1 > lb1 > fw1 > h2", "h1 > lb1 > fw2 > h3")

    heading("In all")
    show(f"{len(browser.results)} fetches, of which {browser.results.count(None)} failed "
         "while a change or the failure was under way")
