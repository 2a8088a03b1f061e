"""Bridges, their ports and the links between them."""

import itertools
import re
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Iterator, Optional

from .frames import Frame
from .namespaces import MTU, Namespace
from .openvswitch import OpenVSwitch
from .packet_socket import PacketSocket
from .reactor import Reactor
from .snooping import Snoop

OPENFLOW_PORT = 6653
_FLOW = re.compile(r"cookie=(\w+), duration=([\d.]+)s, table=(\d+), n_packets=(\d+), "
                   r"n_bytes=\d+, (?:\w+_age=\d+, )*(.*?) ?actions=(.*)")


@dataclass(frozen=True)
class Flow:
    """One line of a flow dump."""

    cookie: int
    age: float
    table: int
    packets: int
    match: str
    actions: str

    def __str__(self) -> str:
        return f"table={self.table} {self.match} actions={self.actions}"


@dataclass(frozen=True)
class Port:
    """A switch port. It prints as policies write it: ``s1:3``."""

    switch: "Switch"
    number: int
    name: str

    def __str__(self) -> str:
        return f"{self.switch.name}:{self.number}"

    def down(self) -> None:
        self.switch.ovs.namespace.ip(f"link set dev {self.name} down")

    def up(self) -> None:
        self.switch.ovs.namespace.ip(f"link set dev {self.name} up")

    @contextmanager
    def capture(self) -> Iterator[list[Frame]]:
        """A list that grows with every frame that enters the switch here."""
        arrived: list[Frame] = []
        with (self.switch.ovs.namespace.mirror(self.name) as (namespace, device),
              closing(PacketSocket(self.switch.reactor, namespace, device, arrived.append))):
            yield arrived

    def remove(self) -> None:
        self.switch.ovs.vsctl("del-port", self.name)
        self.switch.ovs.namespace.ip(f"link delete dev {self.name}")
        self.switch.ports.remove(self)


@dataclass(frozen=True)
class Link:
    """A cable between two switches. Taking either end down takes the carrier from both."""

    a: Port
    b: Port


class Switch:
    """A bridge on the lane's datapath, in secure fail mode."""

    def __init__(self, reactor: Reactor, ovs: OpenVSwitch, name: str, dpid: int,
                 controller: str, protocols: Optional[str]) -> None:
        self.ovs = ovs
        self.name = name
        self.dpid = dpid
        self.ports: list[Port] = []
        #: The address at which this switch reaches the daemon.
        self.controller = controller
        self.reactor = reactor
        self._numbers = itertools.count(1)
        ovs.add_bridge(name, "fail_mode=secure", f"other-config:datapath-id={dpid:016x}",
                       "other-config:disable-in-band=true",
                       *([f"protocols={protocols}"] if protocols else []))
        self.connect()

    def __repr__(self) -> str:
        return self.name

    def connect(self, port: int = OPENFLOW_PORT) -> None:
        """Dials the daemon now, whatever back-off the switch was in. Flows stay."""
        self.ovs.vsctl("--", "--id=@c", "create", "Controller", "max_backoff=1000",
                       f'target="tcp:{self.controller}:{port}"',
                       "--", "set", "Bridge", self.name, "controller=@c")

    def disconnect(self) -> None:
        """Loses the control channel and keeps the flows, which having no controller would not."""
        self.connect(port=OPENFLOW_PORT + 1)

    def attach(self, device: str) -> Port:
        """Makes a port of a device in the switch's namespace."""
        port = Port(self, next(self._numbers), device)
        port.up()
        self.ovs.vsctl("add-port", self.name, device,
                       "--", "set", "Interface", device, f"ofport_request={port.number}")
        self.ports.append(port)
        return port

    def plug(self, label: str, namespace: Namespace, device: str, mtu: int = MTU) -> Port:
        """Cables a new port to a new device, which is left down."""
        self.ovs.namespace.cable(f"{self.name}-{label}", namespace, device, mtu)
        return self.attach(f"{self.name}-{label}")

    def ofctl(self, command: str, *words: object, stdin: str = "") -> str:
        return self.ovs.ofctl("--no-names", "-O", "OpenFlow10,OpenFlow13,OpenFlow14",
                              *command.split(), self.name, *words, stdin=stdin)

    def replace_flows(self, *flows: str) -> None:
        """Swaps the whole table for hand-written flows, atomically."""
        self.ofctl("--bundle replace-flows", "-", stdin="\n".join(flows) + "\n")

    def flows(self) -> list[Flow]:
        return [Flow(int(cookie, 16), float(age), int(table), int(packets), match, actions)
                for cookie, age, table, packets, match, actions
                in _FLOW.findall(self.ofctl("dump-flows"))]

    @contextmanager
    def snoop(self) -> Iterator[Snoop]:
        with closing(Snoop(self.reactor, self.ovs.folder / f"{self.name}.snoop")) as snoop:
            # A round trip through ovs-vswitchd shows that it has dealt with all that came before.
            self.ofctl("probe")
            yield snoop
            self.ofctl("probe")
        if snoop.cut_short:
            raise AssertionError(f"{self.name} had no controller connection to watch")
