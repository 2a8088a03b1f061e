"""Boxes that pass a VLAN tag through, and so carry steer's label."""

from ..console import confirm, heading, show
from .site import Site

_SERVICE = "10.0.0.80"


def rewriting(site: Site) -> None:
    """One policy holds across a box that rewrites addresses and ports."""
    site.apply("context-vlan")
    firewalls = [site.stamper("fw1", site.s1), site.stamper("fw2", site.s3)]
    site.bridge("mapper1", site.s2).namespace.run("nft", "-f", "-", stdin=f"""
        table bridge mapper {{
            chain forward {{
                type filter hook forward priority filter;
                iifname "in" udp dport 8000 ip daddr set {site.server.ip} udp dport set 5000
                iifname "out" udp sport 5000 ip saddr set {_SERVICE} udp sport set 8000
            }}
        }}""")
    # Someone must answer ARP for the service's address.
    site.give(site.server, "address", f"{_SERVICE}/32")
    site.lab.traffic.listen(site.server, 5000)
    site.settle()

    heading(f"Sending datagrams to {_SERVICE}:8000 over 24 connections")
    stream = site.lab.stream(site.client, site.server, 8000, connections=24, to=_SERVICE)
    with site.client.capture() as arrived:
        paths = stream.exchange(2).check(["fw"]).paths()
    confirm("each crossed one of the firewalls, the same in both directions",
            set(paths.values()) == {("fw1",), ("fw2",)}, paths)
    seen = {(each.dst, each.dst_port, *each.vlans)
            for box in firewalls for each in box.ip_frames("in")}
    confirm("the firewalls saw the new address and port, and no tag",
            seen == {(site.server.ip, 5000)}, seen)
    senders = {(each.src, each.src_port, *each.vlans) for each in arrived if each.src_port}
    confirm("the replies came from the old ones", senders == {(_SERVICE, 8000)}, senders)


def limited_ids(site: Site) -> None:
    """A box is sent only the VLAN ids that it lists, and plan says which."""
    site.apply("vlans")
    box = site.stamper("fw1", site.s2)
    site.stamper("ids1", site.s3)
    site.settle()

    heading("Asking plan which ids to configure, and having fw1 pass no others")
    listed = set(site.submit("POST", "policy/plan", "vlans")["vlans"]["fw1"])
    show(f"fw1: {sorted(listed)}")
    confirm("they are among those that the document allows",
            listed and listed <= set(range(700, 708)))
    box.passes = lambda frame: listed.issuperset(frame.vlans)

    heading("Sending datagrams along both chains")
    site.lab.stream(site.client, site.server, 5000).exchange().check(["fw"])
    site.lab.stream(site.client, site.server, 5001).exchange().check(["fw", "ids"])
    tags = {tuple(frame.vlans) for frame in box.ip_frames()}
    confirm(f"all arrived, and crossed fw1 with the ids {sorted(each for t in tags for each in t)}",
            tags <= {(each,) for each in listed}, tags)
