"""Putting a lab together, and taking it apart."""

import itertools
import signal
import tempfile
import threading
from contextlib import ExitStack, closing
from pathlib import Path
from types import FrameType
from typing import Any, ClassVar, Optional, TypeVar

from . import lane, stamps
from .boxes import Box, Firewall, KernelBridge, StampingBox
from .daemon import STEER, Daemon
from .guest.namespaces import GuestNamespace
from .hosts import Host
from .namespaces import MTU, Namespace
from .openvswitch import OpenVSwitch
from .reactor import Reactor
from .streams import Stream, Traffic
from .switches import Link, Switch

B = TypeVar("B", bound=Box)
NSH_MTU = 1600


def _interrupt(number: int, frame: Optional[FrameType]) -> None:
    raise KeyboardInterrupt(signal.Signals(number).name)


def end_cleanly_on_signals() -> None:
    """Makes SIGTERM and SIGHUP unwind the stack, as Ctrl-C does."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _interrupt)
        signal.signal(signal.SIGHUP, _interrupt)


class Lab:
    """A network under construction or test. Use it in a ``with`` block.

    With ``separate``, each switch has its own namespace and ovs-vswitchd, and so its own
    connection table. Otherwise all share one, as in Mininet. ``encap`` is the daemon's
    ``--encap``; links are given the MTU that it needs. With ``offload``, segmentation and
    checksums are left undone as far as the receiver, which stamping boxes cannot handle.
    """

    #: The labs whose ``with`` blocks are running.
    open: ClassVar[list["Lab"]] = []
    #: Where labs keep their files, if not in the usual place for temporary ones.
    scratch: ClassVar[Optional[Path]] = None

    def __init__(self, separate: bool = False, encap: Optional[str] = None,
                 offload: bool = False) -> None:
        end_cleanly_on_signals()
        self.separate = separate
        self.encap = encap
        self.offload = offload
        self.switches: list[Switch] = []
        self.links: list[Link] = []
        self.hosts: list[Host] = []
        self.boxes: dict[str, Box] = {}
        self._subnets = itertools.count(1)
        self._shared: Optional[tuple[OpenVSwitch, str]] = None
        self._cleanup = ExitStack()
        self.folder = Path(self._cleanup.enter_context(
            tempfile.TemporaryDirectory(prefix="steer-lab-", dir=self.scratch)))
        #: Where the daemon and its clients run.
        self.control = self.namespace()
        self.reactor = self._cleanup.enter_context(closing(Reactor()))
        self.traffic = Traffic(self.reactor)

    def __enter__(self) -> "Lab":
        Lab.open.append(self)
        return self

    def __exit__(self, *failure: object) -> None:
        Lab.open.remove(self)
        self._cleanup.close()

    def namespace(self, ipv6: bool = False) -> Namespace:
        return self._cleanup.enter_context(closing(Namespace(ipv6, self.offload)))

    def switch_namespace(self, ipv6: bool = False) -> Namespace:
        """A namespace that has the lane's datapath. Run commands there; open no sockets."""
        if not lane.IN_GUEST:
            return self.namespace(ipv6)
        return self._cleanup.enter_context(closing(GuestNamespace(self.folder, ipv6, self.offload)))

    def manage(self, namespace: Namespace) -> tuple[str, str]:
        """Cables a namespace to the daemon's, beside the switched network.

        Returns its address there, and the address at which it reaches the daemon.
        """
        subnet = next(self._subnets)
        own, daemon = f"10.255.{subnet}.2", f"10.255.{subnet}.1"
        self.control.cable(f"manage{subnet}", namespace, "manage")
        self.control.ip(f"address add {daemon}/24 dev manage{subnet}",
                        f"link set dev manage{subnet} up")
        namespace.ip(f"address add {own}/24 dev manage", "link set dev manage up")
        return own, daemon

    def _open_vswitch(self, namespace: Namespace, name: str) -> tuple[OpenVSwitch, str]:
        """Also returns the address at which it reaches the daemon."""
        ovs = OpenVSwitch(namespace, self.folder / name)
        if namespace is self.control:
            return ovs, "127.0.0.1"
        controller = self.manage(namespace)[1]
        if not self.separate:
            # Outside a guest these switches share the daemon's loopback, where it may listen.
            self.control.sysctl("ipv4/conf/all/route_localnet", 1)
            self.control.run("nft", "-f", "-", stdin=f"""
                table ip loopback {{
                    chain prerouting {{
                        type nat hook prerouting priority dstnat;
                        ip daddr {controller} meta l4proto tcp dnat to 127.0.0.1
                    }}
                }}""")
        return ovs, controller

    def switch(self, protocols: Optional[str] = None) -> Switch:
        """Adds s1, s2 and so on. ``protocols`` is as for ovs-vsctl: ``OpenFlow13``."""
        number = len(self.switches) + 1
        if self.separate:
            ovs, controller = self._open_vswitch(self.switch_namespace(), f"ovs{number}")
        else:
            ovs, controller = self._shared = self._shared or self._open_vswitch(
                self.switch_namespace() if lane.IN_GUEST else self.control, "ovs")
        self.switches.append(Switch(self.reactor, ovs, f"s{number}", number, controller, protocols))
        return self.switches[-1]

    def link(self, a: Switch, b: Switch, mtu: Optional[int] = None) -> Link:
        mtu = mtu or (NSH_MTU if self.encap == "nsh" else MTU)
        label = f"l{len(self.links) + 1}"
        far = f"{b.name}-{label}b"
        self.links.append(Link(a.plug(f"{label}a", b.ovs.namespace, far, mtu), b.attach(far)))
        return self.links[-1]

    def line(self, count: int, protocols: Optional[str] = None) -> list[Switch]:
        switches = [self.switch(protocols) for _ in range(count)]
        for a, b in zip(switches, switches[1:]):
            self.link(a, b)
        return switches

    def ring(self, count: int, protocols: Optional[str] = None) -> list[Switch]:
        switches = self.line(count, protocols)
        self.link(switches[-1], switches[0])
        return switches

    def host(self, switch: Switch, silent: bool = False) -> Host:
        """Adds h1, h2 and so on."""
        self.hosts.append(Host(self.reactor, self.namespace(ipv6=not silent),
                               len(self.hosts) + 1, switch, silent))
        return self.hosts[-1]

    def _keep(self, box: B) -> B:
        self.boxes[box.name] = box
        return box

    def box(self, name: str, switch: Switch, out: Optional[Switch] = None, *,
            one_port: bool = False, hold: float = 0) -> StampingBox:
        """Adds a stamping box. Its type is its name without the digits: fw2 is a fw."""
        switches = [switch] if one_port else [switch, out or switch]
        return self._keep(StampingBox(self.reactor, self.namespace(), name, switches, hold))

    def bridge(self, name: str, switch: Switch, out: Optional[Switch] = None) -> KernelBridge:
        return self._keep(KernelBridge(self.namespace(), name, [switch, out or switch]))

    def firewall(self, name: str, switch: Switch, accept: str) -> Firewall:
        return self._keep(Firewall(self.namespace(), name, [switch, switch], accept))

    def middleboxes(self, *names: str) -> list[dict[str, Any]]:
        """Entries for a policy document: the named boxes, or all."""
        return [self.boxes[name].entry() for name in names or self.boxes]

    def stream(self, client: Host, server: Host, port: int = 5000, *, connections: int = 8,
               size: int = stamps.SMALLEST, v6: bool = False, echo: bool = True,
               to: Optional[str] = None) -> Stream:
        """Opens UDP connections. ``to`` replaces the server's address, as for a broadcast."""
        return Stream(self.traffic, client, server, port, connections, size, v6, echo, to)

    def serve(self, *options: object, launcher: Path = STEER) -> Daemon:
        """Starts the daemon, with further options for ``steer serve``."""
        if self.encap:
            options = ("--encap", self.encap, *options)
        return Daemon(self.control, self.folder, options, self.switches, self.links, self.hosts,
                      launcher=launcher)

    def save_evidence(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        for name, text in self.evidence().items():
            (folder / name).write_text(text)

    def evidence(self) -> dict[str, str]:
        """The logs and flow tables, by file name, for finding out why a test failed."""
        found = {str(log.relative_to(self.folder)).replace("/", "-"):
                 log.read_text(errors="replace") for log in sorted(self.folder.glob("**/*.log"))}
        found["ports.txt"] = "".join(f"{port} {port.name}\n"
                                     for switch in self.switches for port in switch.ports)
        for switch in self.switches:
            switch.ovs.thaw()
            try:
                found[f"{switch.name}.flows"] = (switch.ofctl("dump-flows")
                                                 + switch.ofctl("dump-groups"))
                found[f"{switch.ovs.folder.name}.conntrack"] = switch.ovs.appctl(
                    "dpctl/dump-conntrack")
                found[f"{switch.ovs.folder.name}.datapath"] = (
                    switch.ovs.appctl("dpctl/show", "-s") + switch.ovs.appctl("dpctl/dump-flows"))
            except RuntimeError as failure:
                found[f"{switch.name}.flows"] = str(failure)
        return found
