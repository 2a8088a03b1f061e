"""Senders that share a port."""

from .. import frames, stamps
from ..console import confirm, heading
from ..waiting import wait_until
from .services import fetch, serve_pages
from .site import Site


def by_mac(site: Site) -> None:
    """Hosts on one port get different chains, by MAC address."""
    site.apply("locations-by-mac")
    boxes = [site.stamper("fw1", site.s2), site.stamper("filter1", site.s3)]
    machines = site.hub(site.s1, [f"02:00:00:00:02:0{number}" for number in (1, 2, 3)])
    serve_pages(site, site.server)
    site.settle()

    stories: dict[str, list[str]] = {
        "A member of staff": ["fw1"], "A guest": ["fw1", "filter1"], "A stranger": []}
    for number, (machine, (who, chain)) in enumerate(zip(machines, stories.items()), 21):
        address = f"10.0.0.{number}"
        heading(f"{who} fetches a page from {address}")
        machine.ip(f"address add {address}/24 dev in")
        page = fetch(site, site.server.ip, client=machine, timeout=10 if chain else 0.5)
        there = [box.name for box in boxes if any(f.src == address for f in box.ip_frames("in"))]
        back = [box.name for box in boxes if any(f.dst == address for f in box.ip_frames("out"))]
        confirm(f"it came, through {' and '.join(chain)}" if chain else "it is dropped at once",
                bool(page) == bool(chain) and there == back == chain, (page, there, back))


def by_vlan(site: Site) -> None:
    """Hosts on one trunk get different chains, by VLAN, and keep their tags."""
    site.apply("locations-by-vlan")
    site.stamper("fw1", site.s2)
    site.stamper("filter1", site.s3)
    site.settle()
    arrived = site.cleanup.enter_context(site.server.capture())

    def delivered() -> dict[tuple[int, ...], object]:
        return {tuple(each.vlans): stamps.trail_of(each)
                for each in list(arrived) if each.dst_port == 5000}

    heading("h1 sends a datagram on each of the VLANs 30, 10 and 20")
    for vlan in (30, 10, 20):
        datagram = site.client.udp_frame(site.server, next(site.lab.traffic.source_ports), 5000,
                                         stamps.payload(0, vlan))
        site.client.send(frames.tagged(datagram, vlan))
    wait_until(lambda: len(delivered()) >= 2, "two datagrams to arrive")
    seen = delivered()
    confirm("VLAN 10 crossed fw1, and kept its tag", seen.get((10,)) == ("fw1:in",), seen)
    confirm("VLAN 20 crossed fw1 and filter1, and kept its tag",
            seen.get((20,)) == ("fw1:in", "filter1:in"), seen)
    confirm("VLAN 30 is in no location, and was dropped", len(seen) == 2, seen)
