"""The network that every scenario starts from, and leaves as it found it."""

from contextlib import ExitStack
from typing import Any, Callable, Sequence

from ..boxes import Box, Firewall, KernelBridge, StampingBox
from ..console import heading, show
from ..daemon import ROOT
from ..frames import Frame
from ..hosts import DEVICE, Host
from ..namespaces import Namespace
from ..network import Lab
from ..switches import Switch
from ..waiting import wait_until

EXAMPLES = ROOT / "examples" / "boxes"
PICTURE = """\
    h1 10.0.0.1 --- s1 --- s2 --- s3 --- h2 10.0.0.2
                                   `---- h3 10.0.0.3"""


class Site:
    """Three switches in a line, a client, two servers and the daemon.

    Apply a policy before plugging its bridges in, or they will pass for links at first.
    """

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.s1, self.s2, self.s3 = lab.line(3)
        self.client = lab.host(self.s1)
        self.server, self.server2 = lab.host(self.s3), lab.host(self.s3)
        #: Unwinds when the scenario ends.
        self.cleanup = ExitStack()
        self.steer = lab.serve()
        for switch in lab.switches:
            switch.connect()
        self.steer.wait_for_network()

    def play(self, scenario: Callable[["Site"], None]) -> None:
        """After a failure, the cables and rules stay to be examined, and the site is spent."""
        standing = [port for switch in self.lab.switches for port in switch.ports]
        with self.cleanup:
            scenario(self)
        self.lab.traffic.reset()
        for switch in self.lab.switches:
            for port in [each for each in switch.ports if each not in standing]:
                port.remove()
        for box in self.steer.get("middleboxes"):
            self.steer.call("DELETE", f"middleboxes/{box['name']}")
        for host in self.lab.hosts:
            host.forget_neighbours()

    def submit(self, method: str, route: str, name: str) -> Any:
        body = (EXAMPLES / f"{name}.yaml").read_bytes()
        return self.steer.request(method, route, body,
                                  {"Content-Type": "application/yaml"}).expect(200).json

    def apply(self, name: str) -> None:
        heading(f"Applying examples/boxes/{name}.yaml")
        show((EXAMPLES / f"{name}.yaml").read_text())
        self.submit("PUT", "policy", name)

    def settle(self) -> None:
        """Waits until every box is in service."""
        wait_until(lambda: set(self.steer.box_states().values()) == {"active"},
                   "every box to be active")
        self.steer.wait_for_network()

    def stamper(self, name: str, switch: Switch) -> StampingBox:
        """Stands in for a box whose only part in the story is to be crossed."""
        return StampingBox(self.lab.reactor, self.lab.namespace(), name, [switch, switch], 0)

    def bridge(self, name: str, switch: Switch) -> KernelBridge:
        return KernelBridge(self.lab.namespace(), name, [switch, switch])

    def firewall(self, name: str, switch: Switch) -> Firewall:
        return Firewall(self.lab.namespace(), name, [switch, switch], "tcp dport 80")

    def machine(self, name: str, switches: Sequence[Switch], ipv6: bool = False) -> Box:
        """A Linux machine with a port on each of the switches, and no address yet."""
        return Box(self.namespace(ipv6), name, switches)

    def namespace(self, ipv6: bool = False) -> Namespace:
        namespace = self.lab.namespace(ipv6)
        namespace.sysctl("ipv6/conf/default/accept_dad", 0)
        return namespace

    def hub(self, switch: Switch, macs: Sequence[str]) -> list[Namespace]:
        """Machines that share one port of the switch. Each has a device named ``in``."""
        hub, machines = self.namespace(), [self.namespace() for _ in macs]
        hub.ip("link add name bridge up type bridge ageing_time 0 mcast_snooping 0")
        switch.plug("hub", hub, "uplink")
        hub.ip("link set dev uplink master bridge up")
        for number, (machine, mac) in enumerate(zip(machines, macs)):
            hub.cable(f"port{number}", machine, "in")
            hub.ip(f"link set dev port{number} master bridge up")
            machine.ip(f"link set dev in address {mac} up")
        return machines

    def give(self, host: Host, kind: str, what: str) -> None:
        """Gives a host an ``address`` or a ``route`` until the scenario ends."""
        host.namespace.run("ip", kind, "add", *what.split(), "dev", DEVICE)
        self.cleanup.callback(host.namespace.run, "ip", kind, "delete", *what.split(),
                              "dev", DEVICE)

    def leaving(self, box: Box, side: str) -> list[Frame]:
        """A list that grows with every frame that the box sends from that side."""
        return self.cleanup.enter_context(box.ports[side].capture())
