"""TCP whose handshake conntrack sees in an unusual way: both ends open, one side only, a reset."""

import socket
from contextlib import ExitStack, contextmanager

import pytest

from campus import both_families, every_campus, policy
from lab import frames, transfers, wait_until


def talk(*ends):
    for near, far in ends:
        for speaker, listener in ((near, far), (far, near)):
            speaker.sendall(b"?")
            assert listener.recv(1) == b"?"


def segments(box, port, side=None):
    return [frame for frame in box.ip_frames(side)
            if frame.proto == frames.TCP and port in (frame.src_port, frame.dst_port)]


@contextmanager
def dialling(host, peer, port, v6):
    """A socket that has sent its SYN, from the port that it dials."""
    family = socket.AF_INET6 if v6 else socket.AF_INET
    with host.namespace.open_socket(family, socket.SOCK_STREAM) as end:
        end.bind((host.address(v6), port))
        end.setblocking(False)
        end.connect_ex((peer.address(v6), port))
        end.settimeout(15)
        transfers.reset_on_close(end)
        yield end


@contextmanager
def ignoring_syns(host, port):
    host.namespace.run("nft", "-f", "-", stdin=f"""table inet deaf {{ chain input {{
        type filter hook input priority 0; tcp dport {port} tcp flags == syn drop; }}; }}""")
    try:
        yield
    finally:
        host.namespace.run("nft", "delete", "table", "inet", "deaf")


@both_families
@pytest.mark.parametrize("back", [["dpi"], ["dpi", "ids"]], ids=["one-chain", "two-chains"])
def test_syns_that_cross_make_a_connection(net, v6, back):
    h1, h2, dpi = net.h1, net.h2, net.boxes["dpi1"]
    port = next(net.lab.traffic.source_ports)
    net.apply(policy(h1, h2, ["dpi"]), policy(h2, h1, back))
    h1.know(h2), h2.know(h1)
    dpi.hang()
    with dialling(h1, h2, port, v6) as near, dialling(h2, h1, port, v6) as far:
        wait_until(lambda: len({frame.src for frame in segments(dpi, port)}) == 2, "both SYNs", 15)
        dpi.wake(release=True)
        for _ in range(3):
            talk((near, far))
    senders = {frame.src for name in ("ids1", "ids2") for frame in segments(net.boxes[name], port)}
    assert senders == ({h2.address(v6)} if "ids" in back else set())
    h1.forget_neighbours(), h2.forget_neighbours()


@every_campus
def test_a_syn_may_answer_a_syn(net):
    """As in hole punching, the first SYN reaches a host that ignores it."""
    h1, h2, dpi = net.h1, net.h2, net.boxes["dpi1"]
    port = next(net.lab.traffic.source_ports)
    net.apply(policy(h1, h2, ["dpi"]))
    with ExitStack() as stack:
        stack.enter_context(ignoring_syns(h2, port))
        arrived = stack.enter_context(h2.capture())
        near = stack.enter_context(dialling(h1, h2, port, False))
        wait_until(lambda: any(frame.dst_port == port for frame in list(arrived)), "the first SYN")
        far = stack.enter_context(dialling(h2, h1, port, False))
        for _ in range(3):
            talk((near, far))
    assert {frame.src for frame in segments(dpi, port, "in")} == {h1.ip}
    assert {frame.src for frame in segments(dpi, port, "out")} == {h2.ip}


def test_a_server_s_own_earlier_syn_does_not_take_its_replies_off_their_chain(lab):
    switch = lab.switch()
    client, server, box = lab.host(switch), lab.host(switch), lab.box("ids1", switch)
    steer = lab.serve()
    steer.apply({"types": [{"name": "ids", "health": "link"}], "middleboxes": lab.middleboxes(),
                 "default": "allow", "policies": [policy(client, server, ["ids"], 80, "tcp")]})
    steer.wait_for_network()
    with (ignoring_syns(client, 40000), client.capture() as arrived,
          server.namespace.open_socket(socket.AF_INET, socket.SOCK_STREAM) as early):
        early.bind((server.ip, 80))
        early.setblocking(False)
        early.connect_ex((client.ip, 40000))
        wait_until(lambda: any(frame.src_port == 80 for frame in list(arrived)), "the early SYN")
    with (transfers.listening(server, 80) as listener,
          client.namespace.open_socket(socket.AF_INET, socket.SOCK_STREAM) as near):
        near.settimeout(15)
        near.bind((client.ip, 40000))
        near.connect((server.ip, 80))
        with listener.accept()[0] as far:
            far.sendall(b"answer")
            assert near.recv(6) == b"answer"
    assert any(frame.data.endswith(b"answer") for frame in segments(box, 80, "out"))


def instances(net, port):
    """The firewalls that each connection has crossed."""
    found = {}
    for name in ("fw1", "fw2"):
        for frame in segments(net.boxes[name], port):
            found.setdefault(frame.src_port, set()).add(name)
    return found


@pytest.mark.every_lane
def test_a_drain_moves_no_connection_whose_replies_go_direct(net):
    net.apply(policy(net.h1, net.h2, ["fw"], 80, "tcp", replies="direct"))
    with ExitStack() as stack:
        ends = [stack.enter_context(transfers.connection(net.h1, net.h2, 80)) for _ in range(16)]
        talk(*ends)
        before = instances(net, 80)
        assert {"fw1"} in before.values()
        net.steer.call("POST", "middleboxes/fw1/drain")
        stack.callback(net.steer.call, "POST", "middleboxes/fw1/resume")
        talk(*ends)
        # The entries are renewed in the next period.
        sent = net.steer.flow_mods_sent()
        wait_until(lambda: net.steer.flow_mods_sent() > sent, "the next renewal")
        net.steer.wait_for_quiet()
        talk(*ends)
        talk(*ends)
        assert instances(net, 80) == before


def twins(net, first, second, **fields):
    match = {"proto": "tcp", "dst": net.h2.ip, "dstPort": 80}
    return [{"name": str(host), "from": str(host.port), "match": match, "via": via, **fields}
            for host, via in ((net.h1, first), (net.h4, second))]


def types_crossed(net, wanted):
    return {net.boxes[name].type for name in net.boxes_that_saw(wanted)}


def test_policies_whose_replies_go_direct_part_after_a_shared_box(net):
    """A box's switch cannot tell them by selector, so the document is refused unless labelled."""
    rules = twins(net, ["dpi", "fw"], ["dpi", "ids"], replies="direct")
    response = net.attempt(*rules)
    assert response.status == 409 and "context: vlan" in response.text
    net.apply(*rules, types={"dpi": {"context": "vlan"}})
    for host, last in ((net.h1, "fw"), (net.h4, "ids")):
        with transfers.connection(host, net.h2, 80) as ends:
            talk(ends)
        assert types_crossed(net, lambda frame: frame.src == host.ip) == {"dpi", last}


@pytest.mark.every_lane
@pytest.mark.parametrize("context", ["none", "vlan", "dscp"])
def test_a_reset_that_answers_a_syn_goes_back_by_its_own_chain(net, context):
    net.apply(*twins(net, ["fw", "dpi"], ["ids", "dpi"]), types={"dpi": {"context": context}})
    for host, first in ((net.h1, "fw"), (net.h4, "ids")):
        with host.namespace.open_socket(socket.AF_INET, socket.SOCK_STREAM) as end:
            end.settimeout(15)
            with pytest.raises(ConnectionRefusedError):
                end.connect((net.h2.ip, 80))
        assert types_crossed(net, lambda frame: frame.dst == host.ip) == {"dpi", first}
