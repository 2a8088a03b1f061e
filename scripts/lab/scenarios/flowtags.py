"""Boxes that ask the daemon for tags: through the Java library, or through a shim."""

import json
import socket

from ..console import confirm, heading, show
from ..daemon import API, ROOT
from ..namespaces import Namespace
from ..switches import Switch
from ..waiting import wait_until
from .routers import SERVER, route, separate_hosts
from .services import fetch, serve_pages
from .site import Site

SCRIPTS = ROOT / "scripts"


def _cable(site: Site, name: str, switch: Switch) -> list[str]:
    """Two cables that end beside the daemon, where the program that reads them can reach it."""
    devices = [f"{name}-{side}" for side in ("in", "out")]
    for device, label in zip(devices, "io"):
        switch.plug(f"{name}{label}", site.lab.control, device)
        site.lab.control.ip(f"link set dev {device} arp off up")
    return devices


def _start(site: Site, name: str, *command: object) -> None:
    process = site.lab.control.spawn("env", "--unset=STEER_TOKEN", f"STEER_API={API}", *command,
                                     log=site.lab.folder / f"{name}-{command[-1]}.log")
    site.cleanup.callback(process.log.unlink)
    site.cleanup.callback(process.kill)
    wait_until(lambda: "is forwarding" in process.output() or not process.running,
               f"{name} to start", timeout=120)
    if not process.running:
        raise AssertionError(f"{name} exited:\n{process.output()}")


def _shimmed(site: Site, name: str, switch: Switch) -> Namespace:
    """A machine with devices ``in`` and ``out``, and a shim between them and the switch."""
    front, back = _cable(site, name, switch)
    machine = site.namespace()
    for side in ("in", "out"):
        site.lab.control.cable(f"{name}-box-{side}", machine, side)
        site.lab.control.ip(f"link set dev {name}-box-{side} arp off up")
        site.cleanup.callback(site.lab.control.ip, f"link delete {name}-box-{side}")
        machine.ip(f"link set dev {side} up")
    _start(site, name, SCRIPTS / "steer-agent", "shim", name, "--in", front, "--box-in",
           f"{name}-box-in", "--box-out", f"{name}-box-out", "--out", back)
    return machine


def alarm(site: Site) -> None:
    """A light detector's alarm sends one flow through a heavy detector."""
    site.apply("flowtags-alarm")
    heavy = site.stamper("heavy1", site.s2)
    _start(site, "light1", SCRIPTS / "with-agent-library",
           ROOT / "examples" / "flowtags" / "LightDetector.java", "light1",
           *_cable(site, "light1", site.s1))
    site.settle()

    heading("Sending datagrams on two sets of connections")
    innocent = site.lab.stream(site.client, site.server)
    suspect = site.lab.stream(site.client, site.server, connections=1)
    innocent.exchange().check([])
    suspect.exchange().check([])
    confirm("none crossed heavy1", not heavy.ip_frames())

    heading('Sending the word "attack" on one')
    site.client.send(site.client.udp_frame(site.server, suspect.source_ports[0], 5000, b"attack"))
    wait_until(heavy.ip_frames, "it to reach heavy1")
    with site.server.capture() as arrived:
        suspect.exchange(5).check(["heavy"])
        innocent.exchange().check([])
    ports = {each.src_port for each in heavy.ip_frames("in")}
    confirm("that flow crosses heavy1 from then on, and no other does",
            ports == set(suspect.source_ports), ports)
    confirm("no tag reached the server", not any(each.vlans or each.dscp for each in arrived))


def behind_a_nat(site: Site) -> None:
    """A firewall behind a NAT blocks one inside host, and an operator finds a flow's sender."""
    site.apply("flowtags-nat")
    blocked, allowed = site.client, site.server2
    nat, firewall = _shimmed(site, "nat1", site.s1), _shimmed(site, "fw1", site.s2)
    route(nat, 101, "out")
    nat.run("nft", "-f", "-", stdin="""
        table ip nat {
            chain postrouting {
                type nat hook postrouting priority 100;
                oifname "out" meta l4proto tcp masquerade to :40000-49999
            }
        }""")
    firewall.ip("link add name bridge up type bridge ageing_time 0",
                "link set dev in master bridge", "link set dev out master bridge")
    firewall.run("nft", "-f", "-", stdin=f"""
        table bridge firewall {{
            chain forward {{
                type filter hook forward priority filter; policy drop;
                ip saddr {blocked.ip} counter drop
                ip saddr {allowed.ip} accept
                ip daddr {allowed.ip} accept
            }}
        }}""")
    separate_hosts(site)
    site.give(allowed, "route", "10.0.1.0/24 via 10.0.0.101")
    serve_pages(site, site.server)
    site.settle()

    heading(f"Fetching a page from {allowed.ip}, which the firewall allows")
    (nat_out,) = (port for port in site.s1.ports if port.name == "s1-nat1o")
    after = site.cleanup.enter_context(nat_out.capture())
    with site.server.capture() as arrived:
        page = wait_until(lambda: fetch(site, SERVER, timeout=2, client=allowed.namespace),
                          "the page")
    confirm("it came, and the server saw the NAT's address and no tag",
            page.peer == "10.0.1.101" and not any(each.dscp for each in arrived), page)

    heading(f"Fetching it from {blocked.ip}, which the firewall blocks")
    pages = []

    def refused() -> bool:
        pages.append(fetch(site, SERVER, timeout=0.5))
        return "counter packets 0 " not in firewall.run("nft", "list", "ruleset").stdout

    wait_until(refused, "the firewall to see that address")
    confirm("the firewall's rule for that inside address stopped it", not any(pages), pages)

    heading(f"Asking whose flow left the NAT from port {page.peer_port}")
    (tag,) = {each.dscp for each in list(after)
              if each.proto == socket.IPPROTO_TCP and each.src_port == page.peer_port}
    show(f"$ steer tags nat {tag}\n{site.steer.cli('tags', 'nat', tag).stdout}")
    (found,) = json.loads(site.steer.cli("tags", "nat", tag, "--json").stdout)
    confirm(f"its tag names {allowed.ip}", found["sender"] == allowed.ip, found)
