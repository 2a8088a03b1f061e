"""The ICMP errors that a routed box makes itself reach the sender, by the way that replies take."""

import socket
from contextlib import closing

import pytest

from campus import both_families
from lab import Lab, frames, transfers, wait_until
from lab.scenarios.routers import SERVER, SERVER6, route, separate_hosts
from lab.scenarios.site import Site

SERVERS = {"dst": ["10.0.1.0/24", "fd00:1::/64"]}
TIME_EXCEEDED = {(frames.ICMP, 11), (frames.ICMPV6, 3)}


@pytest.fixture(scope="module")
def site():
    """A firewall, then a router whose leg toward the server takes 1,300 bytes."""
    with Lab() as lab:
        site = Site(lab)
        site.firewall1 = site.stamper("fw1", site.s1)
        site.firewall1.passes = lambda frame: frame.is_ip
        site.router = site.machine("router1", [site.s2] * 2, ipv6=True)
        router = site.router.namespace
        route(router, 101, "out", ipv6=True)
        router.sysctl("ipv4/icmp_ratelimit", 0)
        router.sysctl("ipv6/icmp/ratelimit", 0)
        router.ip(f"route add {SERVER} dev out mtu lock 1300",
                  f"route add {SERVER6} dev out mtu lock 1300")
        with site.cleanup:
            separate_hosts(site)
            yield site


def apply(site, v6, *policies, **router):
    site.steer.apply({
        "types": [{"name": "fw", "health": "link"},
                  {"name": "router", "attach": "routed", "health": "link", **router}],
        "middleboxes": [site.firewall1.entry(),
                        site.router.entry(ip="fd00::101" if v6 else "10.0.0.101")],
        "policies": list(policies)})
    site.settle()
    site.client.namespace.run("ip", "-6" if v6 else "-4", "route", "flush", "cache")
    site.firewall1.seen.clear()


def expired(arrived):
    return [frame for frame in list(arrived) if frame.is_ip and frame.transport is None
            and (frame.proto, frame.data[34 if frame.ethertype == frames.IPV4 else 54])
            in TIME_EXCEEDED]


def await_time_exceeded(site, v6):
    """Returns the errors that crossed the firewall."""
    probe = site.lab.traffic.bind(site.client, next(site.lab.traffic.source_ports), v6)
    probe.setsockopt(*((socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS) if v6
                       else (socket.IPPROTO_IP, socket.IP_TTL)), 1)
    with probe, site.client.capture() as arrived:
        wait_until(lambda: probe.sendto(b"?", (SERVER6 if v6 else SERVER, 5000))
                   and expired(arrived), "time exceeded", timeout=15, interval=0.2)
    return expired(site.firewall1.ip_frames("out"))


def upload(site, v6):
    family, address = (socket.AF_INET6, SERVER6) if v6 else (socket.AF_INET, SERVER)
    with (site.server.namespace.open_socket(family, socket.SOCK_STREAM) as listener,
          site.client.namespace.open_socket(family, socket.SOCK_STREAM) as near):
        listener.bind((address, 0))
        listener.listen()
        near.settimeout(20)
        near.connect(listener.getsockname())
        with listener.accept()[0] as far, closing(transfers.Transfer(near, far)) as running:
            far.settimeout(20)
            running.wait_for(50_000, timeout=20)
            running.finish()


@both_families
@pytest.mark.parametrize("context", ["none", "dscp"])
def test_errors_go_back_through_the_earlier_hops(site, v6, context):
    apply(site, v6, {"name": "servers", "match": SERVERS, "via": ["fw", "router"]},
          context=context)
    assert await_time_exceeded(site, v6)
    upload(site, v6)


@both_families
def test_errors_go_straight_back_where_replies_do(site, v6):
    apply(site, v6, {"name": "servers", "match": SERVERS, "via": ["fw", "router"],
                     "replies": "direct"})
    assert not await_time_exceeded(site, v6)


def test_a_box_that_ends_the_chain_sends_its_errors_back_along_it(site):
    apply(site, False, {"name": "servers", "match": SERVERS, "via": ["fw", "router"]},
          {"name": "onward", "from": "router", "match": SERVERS}, rewrites=["src"])
    assert await_time_exceeded(site, False)
    upload(site, False)


def test_errors_about_untracked_traffic_follow_a_policy_from_the_box(site):
    apply(site, False,
          {"name": "servers", "match": {**SERVERS, "src": "10.0.0.0/24"}, "via": ["router"],
           "tracked": False},
          {"name": "tracked", "match": {"dst": "10.0.2.0/24"}, "via": ["router"]},
          {"name": "errors", "from": "router", "match": {"proto": "icmp", "src": "10.0.0.101"},
           "replies": "none"})
    assert not await_time_exceeded(site, False)
