"""Unmodified boxes that steer by the DSCP that they set."""

import socket
from typing import Optional

from ..console import confirm, heading
from ..hosts import Host
from ..waiting import wait_until
from .services import PROXY, SQUID_PORT, Page, fetch, serve_pages, start_squid
from .site import Site


def marks(site: Site) -> None:
    """An nftables detector's mark sends a live connection through a heavy one, or drops it."""
    site.apply("branch-marks")
    light = site.bridge("light1", site.s1).namespace
    site.stamper("heavy1", site.s2)
    site.stamper("fw1", site.s3)
    site.settle()

    def mark(dscp: int) -> None:
        rule = f'iifname "in" udp dport 5000 ip dscp set {dscp}' if dscp else ""
        light.run("nft", "-f", "-", stdin=f"""
            flush ruleset
            table bridge light {{
                chain forward {{
                    type filter hook forward priority filter;
                    {rule}
                }}
            }}""")

    stream = site.lab.stream(site.client, site.server)
    heading("Sending datagrams that their sender has marked with the alarm's DSCP")
    stream.set_dscp(10)
    report = stream.exchange()
    confirm("they crossed only fw1: a host cannot raise an alarm",
            not report.lost and not report.violations(["fw"]), report)

    heading("Having the detector raise the alarm on the same connections")
    stream.set_dscp(46)
    mark(10)
    with site.server.capture() as arrived:
        stream.exchange(2).check(["heavy", "fw"])
    values = {each.dscp for each in arrived if each.dst_port == 5000}
    confirm("they crossed heavy1 both ways, and arrived with their sender's DSCP",
            values == {46}, values)

    for dscp, meaning in (12, "a context that drops"), (20, "a value that the type does not list"):
        heading(f"Marking them {dscp}, {meaning}")
        mark(dscp)
        confirm("none arrived", stream.blocked())

    heading("Ending the alarm")
    mark(0)
    report = stream.exchange()
    confirm("they cross only fw1 again", not report.lost and not report.violations(["fw"]), report)


def cached_pages(site: Site) -> None:
    """Squid serves a cached page to one host, and a host that may not have it still cannot."""
    site.apply("branch-squid")
    staff, guest = site.client, site.server2
    web = site.server
    content_filter = site.stamper("filter1", site.s1)
    content_filter.passes = lambda frame: b"/private" not in frame.data
    serve_pages(site, web, cacheable=True)
    proxy = start_squid(site, web, "cache_mem 8 MB", "qos_flows tos local-hit=0x30 miss=0x38")
    site.settle()

    def get(host: Host, path: str, timeout: float = 10) -> Optional[Page]:
        return fetch(site, PROXY, SQUID_PORT, url=f"http://{web.ip}{path}", timeout=timeout,
                     client=host.namespace)

    heading("Fetching a page twice as staff")
    first = wait_until(lambda: get(staff, "/private", 2), "the page")
    with web.capture() as asked:
        second = get(staff, "/private")
    confirm("the second came from the cache",
            second and second.peer_port == first.peer_port
            and not any(b"GET" in each.data for each in asked), (first, second))
    confirm("neither crossed the filter", not content_filter.ip_frames())

    heading("Fetching it as a guest, to whom the filter forbids it")
    sent = site.leaving(proxy, "in")
    wait_until(lambda: get(guest, "/public", 2), "a page that guests may have")
    page = get(guest, "/private", 1)
    wait_until(lambda: any(b"/private" in each.data for each in content_filter.ip_frames()),
               "the page to reach the filter")
    hits = {each.dscp for each in sent if each.proto == socket.IPPROTO_TCP
            and each.dst == guest.ip and b"/private" in each.data}
    confirm("Squid sent it as a hit, the filter stopped it, and other pages get through",
            page is None and hits == {12}, (page, hits))
