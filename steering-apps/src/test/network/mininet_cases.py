"""Scripts such as Mininet's users write. test_mininet.py runs each in a process of its own.

They use nothing from the lab, and run in a scratch folder.
"""

import ast
import ctypes
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from unittest import TestCase

import mininet.net
from mininet.link import TCLink
from mininet.net import Mininet
from mininet.node import OVSSwitch, RemoteController
from mininet.util import customClass

CLONE_NEWNET = 0x40000000
TOPOLOGY = """
from mininet.topo import Topo
from steer_mininet import BridgeBox

class Campus(Topo):
    def build(self):
        s1, s2 = self.addSwitch("s1"), self.addSwitch("s2")
        fw1 = self.addSwitch("fw1", cls=BridgeBox, nft="tcp dport 80 counter")
        for a, b in (self.addHost("h1"), s1), (self.addHost("h2"), s2), (s1, s2):
            self.addLink(a, b)
        self.addLink(fw1, s1)
        self.addLink(fw1, s2)

topos = {"campus": Campus}
"""


def open_socket(node, *kind):
    def enter():
        with open(f"/proc/{node.pid}/ns/net") as namespace:
            assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0
        opened.append(socket.socket(*kind))

    opened = []
    thread = threading.Thread(target=enter)
    thread.start()
    thread.join()
    return opened[0]


def carries_tcp(client, server, port, seconds=30):
    """Whether a connection opens. If it does, full-size frames must cross it both ways."""
    with ExitStack() as stack:
        listener, near = (stack.enter_context(open_socket(node)) for node in (server, client))
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("", port))
        listener.listen()
        near.settimeout(seconds)
        try:
            near.connect((server.IP(), port))
        except TimeoutError:
            return False
        far = stack.enter_context(listener.accept()[0])
        far.settimeout(seconds)
        for sender, receiver in (near, far), (far, near):
            data = os.urandom(10000)
            sender.sendall(data)
            with receiver.makefile("rb") as stream:
                assert stream.read(len(data)) == data
        return True


def counted(box):
    return [int(count) for count in re.findall(r"packets (\d+)", box.cmd("nft list ruleset"))]


def until(condition):
    deadline = time.monotonic() + 45
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def session_of(node):
    """The processes that a node's shell has started, and the shell."""
    return subprocess.run(["ps", "-o", "pid=", "--sid", str(node.pid)], capture_output=True,
                          text=True).stdout.split()


def leaves_nothing():
    assert subprocess.check_output(["ovs-vsctl", "list-br"]) == b""
    assert not [name for _, name in socket.if_nameindex() if "-eth" in name]
    assert not list(Path(os.environ["TMPDIR"]).glob("steer-mininet-*"))


@contextmanager
def running(net):
    net.start()
    try:
        yield net
    finally:
        net.stop()


def example(path, datapath):
    def prompt(net):
        h1, h2, fw1, c0 = net.get("h1", "h2", "fw1", "c0")
        assert net.pingAll(timeout=30) == 0
        assert c0.cmd("ovs-appctl dpif/show").startswith(f"{datapath}@")
        assert carries_tcp(h1, h2, 80)
        assert counted(fw1) == [0]
        with open_socket(h2) as listener, open_socket(h1) as client:
            listener.bind(("", 23))
            listener.listen()
            client.setblocking(False)
            client.connect_ex((h2.IP(), 23))
            until(lambda: counted(fw1) != [0])
            assert client.connect_ex((h2.IP(), 23)) != 0
        assert "fw1" in c0.cmd("steer middlebox list")
        assert c0.request("GET", "status")["warnings"] == []
        started.extend(pid for node in net.values() for pid in session_of(node))
        assert len(started) > len(net)

    started = []
    mininet.net.CLI = prompt
    runpy.run_path(path, run_name="__main__")
    assert started
    until(lambda: not any(Path("/proc", pid).exists() for pid in started))
    leaves_nothing()


def load_as_mn_does(path):
    customs = {}
    exec(compile(Path(path).read_text(), str(path), "exec"), customs, customs)
    return customs


def custom(module):
    customs = load_as_mn_does(module)
    # mn copies every name over its own globals.
    for statement in ast.parse(Path("/usr/bin/mn").read_text()).body:
        if isinstance(statement, (ast.Import, ast.ImportFrom)):
            for alias in statement.names:
                if alias.name in customs:
                    theirs = (sys.modules[alias.name] if isinstance(statement, ast.Import)
                              else getattr(sys.modules[statement.module], alias.name))
                    assert customs[alias.name] is theirs, alias.name
        else:
            for target in getattr(statement, "targets", [statement]):
                assert getattr(target, "id", getattr(target, "name", "")) not in customs

    Path("campus.py").write_text(TOPOLOGY)
    Path("policy.yaml").write_text("policies: [{name: all, via: [fw]}]")
    net = Mininet(topo=load_as_mn_does("campus.py")["topos"]["campus"](), link=TCLink,
                  switch=partial(OVSSwitch, failMode="standalone", protocols="OpenFlow10"),
                  controller=[customClass(customs["controllers"], "steer,policy=policy.yaml")],
                  listenPort=6654, autoSetMacs=True)
    with running(net):
        h1, h2, fw1, c0 = net.get("h1", "h2", "fw1", "c0")
        assert h1.IP() == "10.0.0.1"
        assert net.pingAll(timeout=30) == 0
        assert carries_tcp(h1, h2, 80) and counted(fw1) > [0]
        assert c0.cmd("ovs-vsctl get-fail-mode s1").strip() == "secure"
        # mn --test all starts the network a second time.
        net.start()
        assert carries_tcp(h1, h2, 80)
    leaves_nothing()


def boxes():
    from steer_mininet import BridgeBox, RoutedBox, Steer, SteerError, TapBox

    net = Mininet()
    s1, s2 = net.addSwitch("s1"), net.addSwitch("s2")
    h1 = net.addHost("h1", ip="10.0.0.1/24", defaultRoute="via 10.0.0.254")
    h2 = net.addHost("h2", ip="10.0.1.2/24", defaultRoute="via 10.0.1.254")
    h3 = net.addHost("h3", ip="10.0.2.3/24", defaultRoute="via 10.0.2.254")
    counters = "tcp dport 80 counter\ntcp sport 80 counter"
    two = net.addSwitch("two1", cls=RoutedBox, ip=["10.0.0.254/24", "10.0.1.254/24"], nft=counters)
    one = net.addSwitch("one1", cls=RoutedBox, ip=["10.0.0.253/24", "10.0.2.254/24"], nft=counters,
                        mac="02:00:00:00:00:fd", defaultRoute="via 10.0.0.254")
    tap = net.addHost("recorder", cls=TapBox, type="tap")
    for a, b in (h1, s1), (h2, s2), (h3, s2), (s1, s2), (two, s1), (two, s2), (one, s1), (tap, s2):
        net.addLink(a, b)
    policies = [{"name": "h2", "match": {"dst": "10.0.1.2"}, "via": ["tap", "two"]},
                {"name": "h3", "match": {"dst": "10.0.2.3"}, "via": ["one"]}]
    steer = net.addController(Steer(policy={"policies": policies}, port=0, api="127.0.0.1:0"))
    with running(net), open_socket(tap, socket.AF_PACKET, socket.SOCK_DGRAM, 0x0008) as copies:
        assert net.hosts == [h1, h2, h3]
        assert "02:00:00:00:00:fd" in one.cmd("ip link") and "default via" in one.cmd("ip route")
        assert carries_tcp(h1, h2, 80) and all(counted(two)) and not any(counted(one))
        assert carries_tcp(h1, h3, 80) and all(counted(one))
        copies.settimeout(30)
        senders = set()
        while len(senders) < 2:
            senders.add(socket.inet_ntoa(copies.recv(2000)[12:16]))
        assert senders == {h1.IP(), h2.IP()}

        late = net.addSwitch("fw1", cls=BridgeBox, nft=counters, weight=3)
        for _ in range(2):
            s1.attach(net.addLink(late, s1).intf2)
        late.start([steer])
        assert net.waitConnected()
        policies[0]["via"].insert(0, "fw")
        steer.apply({"policies": policies})
        assert steer.request("GET", "middleboxes/fw1")["weight"] == 3
        assert carries_tcp(h1, h2, 80) and all(counted(late))

        Path("wrong.yaml").write_text("policies:\n  - name: a\n    via: [tap, wf]\n")
        Path("broken.yaml").write_text("policies:\n  - name: a\n    vai: [fw]\n")
        version = steer.request("GET", "status")["version"]
        for policy, words in (("wrong.yaml", r'^wrong.yaml:3:\d+: error: .*"wf"'),
                              ("broken.yaml", r"^broken.yaml:3:\d+: error: .*vai"),
                              ("absent.yaml", "^absent.yaml: No such file"),
                              ({"types": [{"name": "fw", "attach": "tap"}]}, "fw1 is a BridgeBox")):
            with TestCase().assertRaisesRegex(SteerError, words):
                steer.apply(policy)
        with TestCase().assertRaisesRegex(TypeError, "takes no ntf="):
            net.addSwitch("fw2", cls=BridgeBox, ntf="drop")
        assert steer.request("GET", "status")["version"] == version


def pair():
    net = Mininet()
    for number in 1, 2:
        net.addLink(net.addHost(f"h{number}"), net.addSwitch(f"s{number}"))
    net.addLink("s1", "s2")
    return net


def refused(mistake):
    from steer_mininet import BridgeBox, Steer

    net = pair()
    net.addController(Steer(**{"command": {"command": "/absent/steer"},
                               "option": {"cargs": "--balance sometimes"}}.get(mistake, {})))
    if mistake == "controllers":
        net.addController(RemoteController("c1", port=6653))
    if mistake == "links":
        net.addLink(net.addSwitch("fw1", cls=BridgeBox), "s1")
    try:
        net.start()
    finally:
        leaves_nothing()
        net.stop()


def killed():
    from steer_mininet import Steer

    net = pair()
    steer = net.addController(Steer(encap="nsh"))
    net.start()
    assert net.pingAll(timeout=30) == 0
    assert carries_tcp(*net.hosts, 80)
    print(*session_of(steer), flush=True)
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    # Mininet's own first-time set-up would raise kernel limits for the whole machine.
    Mininet.inited = True
    globals()[sys.argv[1]](*sys.argv[2:])
