"""Boxes that end connections and open their own."""

from typing import Optional

from ..boxes import StampingBox
from ..console import confirm, heading
from ..waiting import wait_until
from .services import (PROXY, SQUID_PORT, fetch, fetch_all, serve_names, serve_pages,
                       start_haproxy, start_squid)
from .site import Site


def _talks(box: StampingBox) -> set[tuple[Optional[str], Optional[str], Optional[int]]]:
    """The client, server and port of all that crossed the box. Fails unless all was answered."""
    there = {(each.src, each.dst, each.dst_port) for each in box.ip_frames("in")}
    back = {(each.dst, each.src, each.src_port) for each in box.ip_frames("out")}
    confirm(f"{box} saw both directions", there == back, (there, back))
    return there


def haproxy(site: Site) -> None:
    """HAProxy before two web servers, with a chain on each side of it."""
    site.apply("haproxy")
    firewall, ids = site.stamper("fw1", site.s1), site.stamper("ids1", site.s3)
    servers = (site.server, site.server2)
    for host in servers:
        serve_pages(site, host)
    start_haproxy(site)
    site.settle()

    heading(f"Fetching 10 pages from {PROXY}")
    wait_until(lambda: fetch(site, PROXY, timeout=1), "the first page")
    pages = fetch_all(site, PROXY, 10)
    confirm("both servers answered, and saw HAProxy as their client",
            {(page.server, page.peer) for page in pages} == {("h2", PROXY), ("h3", PROXY)}, pages)
    confirm("the client's connections, and no others, crossed fw1",
            _talks(firewall) == {(site.client.ip, PROXY, 80)})
    confirm("HAProxy's connections, and no others, crossed ids1",
            _talks(ids) == {(PROXY, host.ip, 80) for host in servers})

    heading("Going to a server directly")
    confirm("no policy allows it", not fetch(site, site.server.ip, timeout=0.5))


def squid(site: Site) -> None:
    """Squid's own fetches and DNS lookups follow the policies from its type."""
    site.apply("squid")
    firewall, dns = site.stamper("fw1", site.s3), site.stamper("dns1", site.s1)
    serve_pages(site, site.server)
    serve_pages(site, site.server, 8080)
    serve_names(site, site.server2, site.server.ip)
    proxy = start_squid(site, resolver=site.server2)
    site.settle()

    heading("Fetching http://shop.test/ through Squid")
    page = wait_until(lambda: fetch(site, PROXY, SQUID_PORT, url="http://shop.test/", timeout=2),
                      "the page")
    confirm("h2 served it to Squid", (page.server, page.peer) == ("h2", PROXY), page)
    confirm("Squid's lookup crossed dns1", _talks(dns) == {(PROXY, site.server2.ip, 53)})
    confirm("its fetch crossed fw1", _talks(firewall) == {(PROXY, site.server.ip, 80)})

    heading("Fetching http://shop.test:8080/, which Squid allows and no policy does")
    with site.server.capture() as arrived, proxy.ports["in"].capture() as sent:
        page8080 = fetch(site, PROXY, SQUID_PORT, url="http://shop.test:8080/", timeout=1)
        wait_until(lambda: any(each.dst_port == 8080 for each in sent), "Squid to try")
    confirm("Squid tried, and nothing reached the server",
            not page8080 and all(each.dst_port != 8080 for each in arrived))
