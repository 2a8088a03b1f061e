"""A client renews its lease by unicast, and that opens no way round a chain."""

import socket
import struct
from contextlib import contextmanager

import pytest

from campus import both_families, both_modes, policy
from lab import frames, wait_until
from lab.hosts import DEVICE

ALL_SERVERS = {False: "255.255.255.255", True: "ff02::1:2"}
PORTS = {False: (68, 67), True: (546, 547)}


@contextmanager
def client_and_server(net, client, server, v6):
    with (net.lab.traffic.bind(client, PORTS[v6][0], v6) as near,
          net.lab.traffic.bind(server, PORTS[v6][1], v6) as far):
        if v6:
            with server.namespace.entered():
                group = (socket.inet_pton(socket.AF_INET6, ALL_SERVERS[v6])
                         + struct.pack("I", socket.if_nametoindex(DEVICE)))
            far.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, group)
        near.settimeout(10), far.settimeout(10)
        yield near, far


def renew(net, client, server, v6):
    with client_and_server(net, client, server, v6) as (near, far):
        near.sendto(b"renew", (server.address(v6), PORTS[v6][1]))
        request, sender = far.recvfrom(100)
        far.sendto(b"granted", sender)
        assert (request, near.recv(100)) == (b"renew", b"granted")


def requests(arrived, v6=False):
    return [frame for frame in list(arrived) if frame.dst_port == PORTS[v6][1]]


@both_modes
@both_families
def test_a_renewal_that_no_policy_covers_is_answered(net, v6, tracked):
    client = net.h1 if tracked else net.h4
    net.apply(policy(client, net.h2, ["fw"], 5000, tracked=tracked))
    with net.h2.capture() as server, net.h3.capture() as bystander:
        renew(net, client, net.h2, v6)
    assert [frame.dst for frame in requests(server, v6)] == [ALL_SERVERS[v6]]
    assert not requests(bystander, v6)


def test_a_request_cannot_be_routed_to_another_network(net):
    h1, gateway = net.h1, net.h2
    net.apply()
    datagram = frames.udp(h1.ip, 68, "192.0.2.7", 67, b"not for this network")
    with gateway.capture() as arrived:
        h1.send(frames.ethernet(h1.mac, gateway.mac, frames.IPV4,
                                frames.ipv4(h1.ip, "192.0.2.7", frames.UDP, datagram)))
        assert wait_until(lambda: requests(arrived), "the request", 10)[0].dst == ALL_SERVERS[False]


def test_a_renewal_that_a_policy_covers_follows_it(net):
    net.apply(policy(net.h3, net.h2, ["dpi"]), policy(net.h3, net.h4, [], action="drop"))
    renew(net, net.h3, net.h2, False)
    assert [len(net.boxes["dpi1"].ip_frames(side)) for side in ("in", "out")] == [1, 1]
    with net.h4.capture() as arrived:
        net.h3.send(net.h3.udp_frame(net.h4, 68, 67, b"renew"))
        net.stream(net.h3, net.h2).exchange(rounds=2).check(["dpi"])
    assert not requests(arrived)


@pytest.mark.parametrize("ports", [(67, 67), (67, 68), (68, 68), (69, 67)], ids=str)
def test_relays_and_unasked_answers_need_a_policy(net, ports):
    net.apply(policy(net.h4, net.h2, ["dpi"], 5000))
    with net.h2.capture() as arrived:
        net.h4.send(net.h4.udp_frame(net.h2, *ports, b"relayed"))
        net.stream(net.h4, net.h2).exchange(rounds=2).check(["dpi"])
    assert not [frame for frame in arrived if frame.dst_port == ports[1]]
