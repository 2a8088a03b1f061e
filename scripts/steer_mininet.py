"""steer for Mininet: a controller, and middleboxes that set themselves up and register.

Import it in a script, or give it to ``mn``. docs/getting-started/setup.md has examples of both.

    sudo mn --custom steer_mininet.py --controller steer,policy=policy.yaml --topo linear,3

It needs only Mininet and the standard library, so it can be copied anywhere.
"""

# mn copies these names over its own, so each must mean here what it means there.
import gc
import inspect
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import types
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Union

from mininet.log import info, warn  # type: ignore[import]
from mininet.net import Mininet  # type: ignore[import]
from mininet.node import Controller, Node, OVSBridge, OVSSwitch  # type: ignore[import]
from mininet.nodelib import LinuxBridge  # type: ignore[import]

Policy = Union[Mapping[str, Any], str, Path]

_NSH_OVERHEAD = 100
_START_SECONDS = 60
_NODE_ARGUMENTS = {"cores", "defaultRoute", "inNamespace", "ip", "isSwitch", "listenPort", "mac",
                   "privateDirs"}
_MEDIA_TYPES = {".json": "application/json", ".xml": "application/xml",
                ".yaml": "application/yaml", ".yml": "application/yaml",
                ".rules": "application/x-steer-rules"}


class SteerError(Exception):
    """Something that steer or this module refuses. ``findings`` are as in the REST API."""

    def __init__(self, message: str, findings: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.findings = findings


def _run(node: Any, *command: object, stdin: str = "") -> str:
    """Unlike ``node.cmd``, uses no shell and notices a failure."""
    words = [str(word) for word in command]
    process = node.popen(words, stdin=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    output: str = process.communicate(stdin)[0]
    if process.returncode != 0:
        raise SteerError(f"{node}: {shlex.join(words)} failed:\n{output.rstrip()}")
    return output


def _peer(intf: Any) -> Any:
    link = intf.link
    return link and (link.intf2 if link.intf1 is intf else link.intf1)


def _is_steered(node: Any) -> bool:
    """An OVSBridge has no controller, and stands for an ordinary switch."""
    return isinstance(node, OVSSwitch) and not isinstance(node, OVSBridge)


def _disable_ipv6(intf: Any) -> None:
    _run(intf.node, "sysctl", "--ignore", f"net/ipv6/conf/{intf}/disable_ipv6=1")


class Box(Node):  # type: ignore[misc]
    """A middlebox in its own namespace. Its first link is ``in``, and its second is ``out``.

    Add it with ``addSwitch``, like Mininet's LinuxBridge, so that it takes no host's address. As
    it is, it forwards nothing: that is left to a program that you run on it, such as Suricata.
    Its ``type`` is by default its name without the final digits.
    """

    portBase = 1
    attach = "transparent"
    #: Whether it needs frames as they are on a wire: of at most the MTU, and with checksums.
    reads_raw_frames = True

    def __init__(self, name: str, type: Optional[str] = None, weight: Optional[int] = None,
                 standby: Optional[bool] = None, **params: Any) -> None:
        # A Node takes any argument, and a misspelt nft would make a firewall with no rules.
        for unknown in sorted(params.keys() - _NODE_ARGUMENTS):
            raise TypeError(f"{name} is a {self.__class__.__name__}, which takes no {unknown}=")
        self.type = type or name.rstrip("0123456789")
        self.weight, self.standby = weight, standby
        self._started = False
        super().__init__(name, **{**params, "inNamespace": True})

    def config(self, **params: Any) -> dict[str, Any]:
        """Left to ``start``, which does without the address that ``addHost`` gives every host."""
        return {}

    def entry(self) -> dict[str, Any]:
        """The box as a policy document lists it. Fails if it is wrongly cabled."""
        peers = [_peer(intf) for intf in self.intfList()]
        if len(peers) not in (1, 2):
            raise SteerError(f"{self} has {len(peers)} links, and a box takes one or two")
        if not all(peer and _is_steered(peer.node) for peer in peers):
            raise SteerError(f"every link of {self} must lead to an OVSSwitch")
        optional = {"weight": self.weight, "standby": self.standby}
        return {"name": self.name, "type": self.type,
                **{key: value for key, value in optional.items() if value is not None},
                **{side: f"{peer.node}:{peer}" for side, peer in zip(("in", "out"), peers)}}

    def set_up(self) -> None:
        """Runs once, when the box is registered and has its links."""
        for intf in self.intfList():
            _disable_ipv6(intf)
            _run(self, "ip", "link", "set", intf, "promisc", "on")

    def start(self, controllers: Sequence[Any]) -> None:
        """Registers first, since a bridge that steer does not know passes for a link."""
        if self._started:
            return
        ours = [each for each in controllers if isinstance(each, Steer)]
        for controller in ours:
            controller.register(self)
        if not ours:
            warn(f"*** No Steer controller; register {self} yourself: {json.dumps(self.entry())}\n")
        super().config(mac=self.params.get("mac"))
        self.set_up()
        super().config(defaultRoute=self.params.get("defaultRoute"))
        self._started = True

    def connected(self) -> bool:
        return True

    def dpctl(self, *words: str) -> str:
        """The prompt's ``dpctl`` asks every switch."""
        return ""

    def _filter(self, family: str, rules: str) -> None:
        if rules:
            _run(self, "nft", "--file", "-", stdin=(
                f"table {family} box {{\nchain forward {{\n"
                f"type filter hook forward priority filter\n{rules}\n}}\n}}\n"))


class BridgeBox(Box):
    """A Linux bridge between two links. ``nft`` holds nftables rules for what it forwards."""

    reads_raw_frames = False

    def __init__(self, name: str, nft: str = "", **params: Any) -> None:
        self.nft = nft
        super().__init__(name, **params)

    def entry(self) -> dict[str, Any]:
        if len(self.intfs) != 2:
            raise SteerError(f"{self} is a bridge, so it needs two links and not {len(self.intfs)}")
        return super().entry()

    def set_up(self) -> None:
        super().set_up()
        self._filter("bridge", self.nft)
        _run(self, "ip", "link", "add", "br0", "type", "bridge", "mcast_snooping", 0)
        _run(self, "sysctl", "--ignore", "net/ipv6/conf/br0/disable_ipv6=1")
        for intf in self.intfList():
            _run(self, "ip", "link", "set", intf, "master", "br0")
            # With learning on, it would drop a conversation whose ends once entered by one side.
            _run(self, "ip", "link", "set", intf, "type", "bridge_slave", "learning", "off")
        _run(self, "ip", "link", "set", "br0", "up")


class RoutedBox(Box):
    """A Linux router. ``nft`` holds nftables rules for what it forwards.

    ``ip`` is an address with its prefix length, or a list of them. The first goes on the first
    link, and the others on the last.
    """

    attach = "routed"
    reads_raw_frames = False

    def __init__(self, name: str, ip: Union[str, Sequence[str], None] = None, nft: str = "",
                 **params: Any) -> None:
        self.addresses = [ip] if isinstance(ip, str) else list(ip or ())
        self.nft = nft
        super().__init__(name, **params)

    def entry(self) -> dict[str, Any]:
        if not self.addresses or not all("/" in address for address in self.addresses):
            raise SteerError(f'{self} needs an address and prefix length, as in ip="10.0.0.254/24"')
        return {**super().entry(), "ip": self.addresses[0].partition("/")[0]}

    def set_up(self) -> None:
        self._filter("inet", self.nft)
        _run(self, "sysctl", "--ignore", "net/ipv4/ip_forward=1", "net/ipv6/conf/all/forwarding=1",
             *(f"net/ipv4/conf/{device}/{setting}=0" for device in ("all", *self.intfNames())
               for setting in ("send_redirects", "rp_filter")))
        for position, address in enumerate(self.addresses):
            _run(self, "ip", "address", "add", address, "dev",
                 self.intfList()[-1 if position else 0], *["nodad"] * (":" in address))
        self.defaultIntf().updateIP()


class TapBox(Box):
    """Gets a copy of the traffic: requests on its first link, and replies on its last."""

    attach = "tap"


class Steer(Controller):  # type: ignore[misc]
    """Runs ``steer serve`` with an empty store, for as long as the network runs.

    ``policy`` is a file or a dict; with none, all traffic is delivered through no box. ``cargs``
    holds further options for ``steer serve``, and ``command`` is the path of ``steer``.
    """

    def __init__(self, name: str = "c0", policy: Optional[Policy] = None, encap: str = "vlan",
                 ip: str = "127.0.0.1", port: int = 6653, api: str = "127.0.0.1:8080",
                 cargs: str = "", command: Optional[str] = None) -> None:
        self.policy, self.encap, self.api = policy, encap, api
        #: The API's address, and the daemon's log, once it has started.
        self.url, self.log = "", Path(os.devnull)
        self._daemon: Optional[int] = None
        self._folder: Optional[tempfile.TemporaryDirectory[str]] = None
        self._registered: set[Box] = set()
        super().__init__(name, command=command or self.isAvailable(), cargs=cargs, ip=ip, port=port)

    @classmethod
    def isAvailable(cls) -> Optional[str]:
        """The steer beside this file, or else the one on the PATH."""
        # Under mn --custom there is no __file__.
        beside = Path(inspect.getfile(_run)).resolve().with_name("steer")
        return shutil.which(str(beside)) or shutil.which("steer")

    def checkListening(self) -> None:
        """steer says itself when a port is taken."""

    def start(self) -> None:
        """Prepares the switches, starts steer and applies the policy.

        If that fails, it removes the network and exits. Any other exception would leave links
        behind, or have mn run its clean-up, which ends other programs too.
        """
        if self._daemon:
            return
        self._net = self._find_network()
        try:
            self._prepare_network()
            self._serve()
            if self.policy is None:
                warn("*** steer has no policy, so it delivers all traffic through no box\n")
            self.apply({"default": "allow"} if self.policy is None else self.policy)
            for box in self._boxes():
                box.start([self])
        except SteerError as failure:
            self._net.stop()
            # A second stop, as in a finally block, would signal the ids of processes that are gone.
            for parts in self._net.controllers, self._net.links, self._net.switches:
                parts.clear()
            raise SystemExit(f"*** steer: {failure}") from None
        # Mininet calls this last, so its start() returns when the first ping would be answered.
        self._net.waitConnected = self.waitConnected
        self._net.waitConn = self._net.waitConn or True

    def stop(self, *args: Any, **kwargs: Any) -> None:
        """Ends steer by its process id. The inherited method looks for a job by name."""
        if self._daemon:
            if self.waiting:
                self.sendInt()
                self.waitOutput()
            if self._running():
                self.cmd(f"kill {self._daemon}; wait {self._daemon}")
            self._daemon = None
        if self._folder:
            self._folder.cleanup()
        Node.stop(self, *args, **kwargs)

    def request(self, method: str, route: str, body: Any = None,
                media_type: str = "application/json") -> Any:
        """Calls the REST API, as in ``request("GET", "status")``, and returns its answer."""
        headers = {"Content-Type": media_type, "Accept": "application/json"}
        if os.environ.get("STEER_TOKEN"):
            headers["Authorization"] = f"Bearer {os.environ['STEER_TOKEN']}"
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        call = urllib.request.Request(f"{self.url}/api/v1/{route}", data, headers, method=method)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(call) as answer:
                return json.loads(answer.read() or "null")
        except urllib.error.HTTPError as refusal:
            problem = json.load(refusal)
            raise SteerError(problem["detail"], problem.get("findings") or ()) from None
        except OSError as failure:
            raise SteerError(f"no answer from {self.url}: {failure}") from None

    def apply(self, policy: Policy) -> None:
        """Puts a file or a dict in force, adding the network's boxes and how their types attach."""
        self._apply(policy, self._boxes())

    def register(self, box: Box) -> None:
        """Adds a box to the document in force."""
        if box not in self._registered:
            self._apply(self.request("GET", "policy"), [box])

    def waitConnected(self, timeout: Union[float, bool, None] = None, delay: float = 0.1) -> bool:
        """Waits until steer has found every link and box, and the switches have their flows."""
        info("*** Waiting for steer to program the switches\n")
        seconds = _START_SECONDS if timeout is None or timeout is True else timeout
        deadline, before = time.monotonic() + seconds, None
        while True:
            views = self.request("GET", "switches")
            missing = self._missing(views)
            sent = None if missing else [view["flowModsSent"] for view in views]
            if sent is not None and sent == before:
                return True
            if time.monotonic() > deadline:
                if missing:
                    warn(f"*** After {seconds} s, steer still waits for {', '.join(missing)}\n")
                return not missing
            before = sent
            time.sleep(delay)

    def _find_network(self) -> Any:
        """Mininet gives a controller no reference to its network."""
        for each in gc.get_objects():
            if issubclass(type(each), Mininet) and self in getattr(each, "controllers", ()):
                return each
        raise SteerError(f"{self} is in no network; add it with net.addController")

    def _boxes(self) -> list[Box]:
        return [node for node in self._net.switches if isinstance(node, Box)]

    def _switches(self) -> list[Any]:
        return [node for node in self._net.switches if _is_steered(node)]

    def _links(self) -> list[Any]:
        return [link for link in self._net.links
                if _is_steered(link.intf1.node) and _is_steered(link.intf2.node)]

    def _prepare_network(self) -> None:
        net = self._net
        # Among the hosts, a box would be a target of pingall and iperf.
        for box in [node for node in net.hosts if isinstance(node, Box)]:
            net.hosts.remove(box)
            net.switches.append(box)
        if len(net.controllers) > 1:
            raise SteerError(f"{self} must be the only controller, or traffic could skip a box")
        for node in net.switches:
            if not isinstance(node, (OVSSwitch, LinuxBridge, Box)):
                raise SteerError(f"{node} is a {type(node).__name__}, and steer needs an OVSSwitch")
        switches = self._switches()
        if not switches:
            raise SteerError("the network has no OVSSwitch to control")
        for box in self._boxes():
            box.entry()
        if any(each.datapath != "user" for each in switches) and not self._has_kernel_datapath():
            warn("*** Open vSwitch has no kernel datapath here, so the switches use userspace\n")
            for switch in switches:
                switch.datapath = "user"
        for switch in switches:
            self._prepare_switch(switch)
        # The userspace datapath completes no checksums, so TCP could not connect.
        if (any(switch.datapath == "user" for switch in switches)
                or any(box.reads_raw_frames for box in self._boxes())):
            self._disable_offloads()
        if self.encap == "nsh":
            self._raise_link_mtus()

    def _has_kernel_datapath(self) -> bool:
        offered = _run(self, "ovs-vsctl", "get", "Open_vSwitch", ".", "datapath_types")
        module = self.pexec(["genl", "ctrl", "get", "name", "ovs_datapath"])[0]
        return "system" in offered and "ovs_datapath" in module

    @staticmethod
    def _prepare_switch(switch: Any) -> None:
        if switch.failMode != "secure" or switch.inband:
            warn(f"*** {switch} gets failMode=secure and inband=False, or it could skip a box\n")
            switch.failMode, switch.inband = "secure", False
        if switch.protocols and not re.search("OpenFlow1[34]", switch.protocols):
            switch.protocols += ",OpenFlow13,OpenFlow14"
        for intf in switch.intfList():
            # Or this machine's own neighbour discovery would enter the boxes.
            if intf.link:
                _disable_ipv6(intf)

    def _disable_offloads(self) -> None:
        for node in self._net.hosts + self._boxes():
            for intf in node.intfList():
                _run(node, "ethtool", "--offload", intf, "tx", "off")

    def _raise_link_mtus(self) -> None:
        for link in self._links():
            if not getattr(link, "isPatchLink", False):
                for intf in link.intf1, link.intf2:
                    [shown] = json.loads(_run(intf.node, "ip", "-json", "link", "show", intf))
                    _run(intf.node, "ip", "link", "set", intf, "mtu", shown["mtu"] + _NSH_OVERHEAD)

    def _serve(self) -> None:
        """As a job of the node's shell, steer ends with Mininet even if that is killed."""
        program = self.command and shutil.which(str(self.command))
        if not program:
            raise SteerError(f"{self.command or 'steer'} was not found; "
                             "install steer, or give its path as command=")
        self._folder = tempfile.TemporaryDirectory(prefix="steer-mininet-")
        self.log = Path(self._folder.name, "steer.log")
        self.log.touch()
        words = [program, "serve", "--openflow", f"{self.ip}:{self.port}", "--api", self.api,
                 "--encap", self.encap, "--data", str(self.log.with_name("data")),
                 *shlex.split(self.cargs)]
        self.cmd(f"{shlex.join(words)} </dev/null >{shlex.quote(str(self.log))} 2>&1 &")
        self._daemon = self.lastPid
        # There is no time limit, since a checkout first builds itself.
        while not (ready := re.search(r"steer is ready: openflow \S+:(\d+), api (\S+)\n",
                                      self.log.read_text(errors="replace"))):
            if not self._running():
                raise SteerError(f"it did not start:\n{self.log.read_text(errors='replace')}")
            time.sleep(0.05)
        self.port: int = int(ready[1])
        self.url = ready[2].replace("//0.0.0.0:", "//127.0.0.1:")
        self.cmd(f"export STEER_API={shlex.quote(self.url)} "
                 f'PATH={shlex.quote(str(Path(program).absolute().parent))}:"$PATH"')
        info(f"(page: {self.url}/, log: {self.log}) ")

    def _running(self) -> bool:
        return str(self._daemon) in self.cmd("jobs -pr").split()

    def _apply(self, policy: Policy, boxes: Sequence[Box]) -> None:
        entries = [box.entry() for box in boxes]
        if isinstance(policy, Mapping):
            name, source, media_type = "policy", json.dumps(policy).encode(), "application/json"
        else:
            name, media_type = str(policy), _MEDIA_TYPES.get(Path(policy).suffix, "text/plain")
            try:
                source = Path(policy).read_bytes()
            except OSError as failure:
                raise SteerError(f"{name}: {failure.strerror}") from None
        try:
            document = self.request("POST", "policy/convert", source, media_type)
            self._declare_types(document.setdefault("types", []), boxes)
            listed = {each["name"]: each for each in document.get("middleboxes", [])}
            for entry in entries:
                listed[entry["name"]] = {**listed.get(entry["name"], {}), **entry}
            findings = self.request("PUT", "policy",
                                    {**document, "middleboxes": [*listed.values()]})["findings"]
        except SteerError as refusal:
            lines = self._describe(refusal.findings, name, source, media_type)
            raise SteerError("\n".join(lines) or f"{name}: {refusal}", refusal.findings) from None
        # A new box's switches may not have started yet. waitConnected names one that stays absent.
        new = tuple(f'middlebox "{box}"' for box in boxes if box not in self._registered)
        findings = [each for each in findings
                    if not (each["kind"] == "no-instance" and each["message"].startswith(new))]
        self._registered.update(boxes)
        for line in self._describe(findings, name, source, media_type):
            warn(f"*** {line}\n")

    @staticmethod
    def _declare_types(declared: list[dict[str, Any]], boxes: Sequence[Box]) -> None:
        by_name = {each["name"]: each for each in declared}
        for box in boxes:
            attach = by_name.setdefault(box.type, {"name": box.type}).setdefault("attach",
                                                                                 box.attach)
            if attach != box.attach:
                raise SteerError(f'{box} is a {type(box).__name__}, but its type "{box.type}" '
                                 f"has attach: {attach}")
        declared[:] = by_name.values()

    def _describe(self, findings: Sequence[Any], name: str, source: bytes,
                  media_type: str) -> list[str]:
        """The findings may be about the completed document, so their lines come from the file."""
        own: Sequence[Any] = ()
        if findings and name != "policy":
            try:
                own = self.request("POST", "policy/check", source, media_type)["findings"]
            except SteerError as refusal:
                own = refusal.findings
        places = {each["message"]: f":{each['line']}:{each['column']}"
                  for each in own if each["line"]}
        return [f"{name}{places.get(each['message'], '')}: {each['severity']}: {each['message']}"
                for each in findings]

    def _missing(self, views: Sequence[Any]) -> list[str]:
        missing = []
        by_dpid = {int(view["dpid"], 16): view for view in views}
        linked = {intf for link in self._links() for intf in (link.intf1, link.intf2)}
        for switch in self._switches():
            view = by_dpid.get(int(switch.dpid, 16))
            if not view or not view["connected"] or view["cutOff"] or view["updating"]:
                missing.append(f"switch {switch}")
                continue
            roles = {port["number"]: port["role"] for port in view["ports"]}
            for intf, number in switch.ports.items():
                role = roles.get(number, "probing")
                if intf.link and (role == "probing" or role == "edge" and intf in linked):
                    missing.append(f"port {intf}")
        ours = {box.name for box in self._boxes()}
        missing += [f"box {box['name']}" for box in self.request("GET", "middleboxes")
                    if box["name"] in ours and box["state"] == "absent"]
        return missing + ["a rollout"] * bool(self.request("GET", "status")["rollout"])


# mn --custom runs this file without importing it. A topology's file can then import it all the
# same, and both get the same classes.
if "steer_mininet" not in sys.modules:
    sys.modules["steer_mininet"] = types.ModuleType("steer_mininet")
    vars(sys.modules["steer_mininet"]).update(globals())
controllers = {"steer": sys.modules["steer_mininet"].Steer}
