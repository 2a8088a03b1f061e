"""Transparent boxes: Linux bridges."""

from ..console import confirm, heading, show
from ..frames import TCP, Frame
from ..transfers import connection
from ..waiting import wait_until
from .services import fetch, fetch_all, serve_pages
from .site import Site

_RST = 0x04


def firewall(site: Site) -> None:
    """Two stateful nftables bridges share the connections to a web server."""
    site.apply("firewall")
    boxes = [site.firewall("fw1", site.s1), site.firewall("fw2", site.s2)]
    serve_pages(site, site.server)
    serve_pages(site, site.server, 23)
    site.settle()
    passed = [(site.leaving(box, "out"), site.leaving(box, "in")) for box in boxes]

    for address in (site.server.ip, site.server.ip6):
        heading(f"Fetching 24 pages from {address}")
        ports = {page.client_port for page in fetch_all(site, address, 24)}
        there = [ports & {frame.src_port for frame in frames} for frames, _ in passed]
        back = [ports & {frame.dst_port for frame in frames} for _, frames in passed]
        confirm(f"fw1 took {len(there[0])} connections and fw2 the other {len(there[1])}",
                all(there) and there[0] ^ there[1] == ports, there)
        confirm("each saw both directions of its own", there == back, back)

    heading("The server listens on port 23 too, but the firewalls allow only 80")
    before = sum(box.refused() for box in boxes)
    confirm("nothing answered", not fetch(site, site.server.ip, 23, timeout=0.5))
    wait_until(lambda: sum(box.refused() for box in boxes) > before, "a firewall to refuse it")


def learning_bridge(site: Site) -> None:
    """A bridge that learns swallows traffic; status names it and gives the fix."""
    def warnings() -> list[str]:
        return [each for each in site.steer.get("status")["warnings"] if "learning" in each]

    site.apply("learning-bridge")
    box = site.machine("bridge1", [site.s2] * 2)
    box.namespace.ip("link add name bridge up type bridge mcast_snooping 0",
                     *(f"link set dev {side} master bridge" for side in box.ports))
    site.settle()

    heading("h1 talks to h2, and then h2 starts a conversation of its own")
    there = site.lab.stream(site.client, site.server)
    back = site.lab.stream(site.server, site.client)
    confirm("the first gets through", there.exchange().lost == 0)
    confirm("the bridge swallows the second", back.blocked())

    heading("steer status")
    found = wait_until(warnings, "a warning about learning", timeout=60, interval=0.2)
    show("\n".join(found))
    confirm("it names the box and the fix", "bridge1" in found[0] and "learning off" in found[0])

    heading("Doing as it says")
    for side in box.ports:
        box.namespace.run("bridge", "link", "set", "dev", side, "learning", "off")
        box.namespace.ip(f"link set dev {side} type bridge_slave fdb_flush")
    confirm("both get through", there.exchange().lost == back.exchange().lost == 0)
    wait_until(lambda: not warnings(), "the warning to clear", interval=0.2)
    show("The warning has gone.")


def _is_reset(frame: Frame) -> bool:
    return (frame.proto == TCP and frame.transport is not None
            and bool(frame.data[frame.transport + 13] & _RST))


def reset(site: Site) -> None:
    """A firewall's own TCP reset reaches the client through the earlier hops."""
    site.apply("reset")
    ids, box = site.stamper("ids1", site.s2), site.firewall("fw1", site.s3)
    box.namespace.run("nft", "add rule inet firewall forward tcp dport 23 reject with tcp reset")
    # Linux sends no reset without a route, although it leaves by the port of the request.
    box.namespace.ip("route add default dev bridge")
    serve_pages(site, site.server)
    site.settle()
    passed = site.leaving(box, "out")

    heading("Connecting to port 80, and to port 23, where the server listens too")
    confirm("the page came", fetch(site, site.server.ip))
    try:
        with connection(site.client, site.server, 23, timeout=5):
            outcome = "connected"
    except OSError as failure:
        outcome = type(failure).__name__
    confirm("port 23 was refused", outcome == "ConnectionRefusedError", outcome)
    confirm("the attempt got no further than fw1", all(each.dst_port != 23 for each in passed))
    confirm("the reset crossed ids1 backwards",
            any(_is_reset(each) and each.src_port == 23 for each in ids.ip_frames("out")))
