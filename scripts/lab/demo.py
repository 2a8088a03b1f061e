"""The tour that scripts/demo gives. It checks each thing that it claims."""

import os
import re
import shlex
import socket
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from mininet.cli import CLI  # type: ignore[import]
from mininet.log import setLogLevel  # type: ignore[import]
from mininet.net import Mininet  # type: ignore[import]
from mininet.node import RemoteController  # type: ignore[import]

from . import lane
from .console import confirm, heading, show
from .daemon import API, API_PORT, ROOT, Daemon
from .namespaces import Namespace
from .network import end_cleanly_on_signals
from .openvswitch import OpenVSwitch
from .relay import Relay
from .switches import OPENFLOW_PORT
from .waiting import wait_until

EXAMPLE = "examples/demo.yaml"
SERVER = "10.0.0.2"
PAGE = "Hello from the server"
BOXES = {"fw1": ("fw", "s2", 1, 2), "ids1": ("ids", "s3", 2, 3)}
PICTURE = """\
    client --- s1 ----------- s3 --- server
                 \\           /  \\\\
                  `--- s2 --'    ids1 (counts packets)
                       ||
                      fw1 (nftables: only port 80)"""
PAGE_PORT = 8090
PORTS = (80, 23, 9000)
WEB_SERVER = """
import http.server, socketserver, sys
socketserver.TCPServer(("", int(sys.argv[1])), http.server.SimpleHTTPRequestHandler).serve_forever()
"""
FIREWALL = """
    tcp dport 80 accept
    tcp sport 80 accept
    ether type { ip, ip6 } drop
"""


def run_on(node: Any, *command: str) -> str:
    output, errors, status = node.pexec(list(command))
    if status != 0:
        raise RuntimeError(f"{shlex.join(command)} failed on {node}: {errors}")
    return str(output)


class Demo:
    """A daemon and a Mininet. Make it inside the namespace that they are to share."""

    def __init__(self, cleanup: ExitStack, namespace: Namespace, folder: Path) -> None:
        self._cleanup, self._namespace, self._folder = cleanup, namespace, folder
        heading("Starting the daemon")
        print("  $ scripts/steer serve")
        self.steer = Daemon(namespace, folder)
        heading("Starting Mininet on a private Open vSwitch, with the "
                f"{'kernel' if lane.KERNEL else 'userspace'} datapath")
        print(PICTURE)
        os.environ.update(OpenVSwitch(namespace, folder / "ovs").environment)
        # Mininet's own first-time set-up would raise kernel limits for the whole machine.
        Mininet.inited = True
        self.net = Mininet(controller=None)
        cleanup.callback(self._stop_mininet)
        self._cable()
        self._make_box("fw1", FIREWALL)
        self._make_box("ids1", "")
        self._serve_pages()
        self.net.start()

    def _stop_mininet(self) -> None:
        setLogLevel("warning")
        self.net.stop()

    def _cable(self) -> None:
        net = self.net
        net.addController(RemoteController("steer", ip="127.0.0.1", port=OPENFLOW_PORT))
        for name in ("s1", "s2", "s3"):
            net.addSwitch(name, datapath="kernel" if lane.KERNEL else "user",
                          protocols="OpenFlow13,OpenFlow14")
        net.addLink(net.addHost("client", ip="10.0.0.1/24"), "s1", port2=1)
        net.addLink(net.addHost("server", ip=f"{SERVER}/24"), "s3", port2=1)
        for name, (_, switch, *ports) in BOXES.items():
            net.addHost(name, ip=None)
            run_on(net[name], "sh", "-c", "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6")
            for port in ports:
                net.addLink(name, switch, port2=port)
        for a, b in (("s1", "s2"), ("s2", "s3"), ("s3", "s1")):
            net.addLink(a, b)
        # The userspace datapath completes no checksums.
        for host in [] if lane.KERNEL else net.hosts:
            for device in host.intfNames():
                run_on(host, "ethtool", "--offload", device, "tx", "off")

    def _make_box(self, name: str, rules: str) -> None:
        """Turns a host into a bridge that counts TCP by port, then applies the rules."""
        box = self.net[name]
        run_on(box, "ip", "link", "add", "name", "wire", "up", "type", "bridge",
               "mcast_snooping", "0")
        for device in box.intfNames():
            run_on(box, "ip", "link", "set", device, "master", "wire")
            run_on(box, "bridge", "link", "set", "dev", device, "learning", "off")
        sender_side, receiver_side = box.intfNames()
        counting = "".join(f'iifname "{sender_side}" tcp dport {port} counter\n'
                           f'iifname "{receiver_side}" tcp sport {port} counter\n'
                           for port in PORTS)
        ruleset = self._folder / f"{name}.nft"
        ruleset.write_text("table bridge box {\nchain forward {\n"
                           "type filter hook forward priority filter;\n"
                           f"{counting}{rules}}}\n}}\n")
        run_on(box, "nft", "--file", str(ruleset))

    def _serve_pages(self) -> None:
        site = self._folder / "site"
        site.mkdir()
        (site / "index.html").write_text(f"{PAGE}\n")
        log = self._cleanup.enter_context((self._folder / "web.log").open("w"))
        for port in PORTS:
            process = self.net["server"].popen([sys.executable, "-c", WEB_SERVER, str(port)],
                                               cwd=site, stdout=log, stderr=log)
            self._cleanup.callback(process.wait)
            self._cleanup.callback(process.kill)
        wait_until(lambda: run_on(self.net["server"], "ss", "-Hltn").count("LISTEN") == len(PORTS),
                   "the web servers")

    def command(self, *words: str) -> None:
        print(f"  $ scripts/steer {shlex.join(words)}")
        show(self.steer.cli(*words).stdout)

    def refused(self, *words: str) -> str:
        print(f"  $ scripts/steer {shlex.join(words)}")
        result = self.steer.cli(*words, check=False)
        output = f"{result.stdout}{result.stderr}"
        show(output)
        confirm("it exited with 1", result.returncode == 1)
        return output

    def put(self, path: str, media_type: str, body: str) -> None:
        words = ["-X", "PUT", "-H", f"Content-Type: {media_type}", "--data-binary", body,
                 f"{API}/api/v1/{path}"]
        print(f"  $ curl {shlex.join(words)}")
        self._namespace.run("curl", "-q", "-sS", "--noproxy", "*", "--fail-with-body", *words)
        show(f"version {self.steer.get('status')['version']} is in force")

    def counts(self, port: int) -> dict[str, tuple[int, int]]:
        """The packets to and from a port that have entered each box."""
        found = {}
        for name in BOXES:
            rules = run_on(self.net[name], "nft", "list", "ruleset")
            there, back = re.findall(rf"port {port} counter packets (\d+)", rules)
            found[name] = int(there), int(back)
        return found

    def fetch(self, port: int, seconds: int) -> tuple[bool, dict[str, tuple[int, int]]]:
        """Whether the client gets the page from a port, and what each box saw of the attempt."""
        before = self.counts(port)
        url = f"http://{SERVER}:{port}/"
        print(f"  client$ curl {url}")
        page, _, _ = self.net["client"].pexec(
            ["curl", "-q", "-s", "--noproxy", "*", "--max-time", str(seconds), url])
        show(page or "(no answer)")
        seen = {name: (there - before[name][0], back - before[name][1])
                for name, (there, back) in self.counts(port).items()}
        show("; ".join(f"{name} saw {there} packets to the server and {back} back"
                       for name, (there, back) in seen.items()))
        return PAGE in page, seen

    def _discovered(self) -> bool:
        switches = self.steer.get("switches")
        return (sum(switch["connected"] for switch in switches) == len(self.steer.links()) == 3
                and not any(port["up"] and port["role"] == "probing"
                            for each in switches for port in each["ports"]))

    def tour(self) -> None:
        heading("Registering the boxes on the command line")
        for name, (kind, switch, inward, outward) in BOXES.items():
            self.command("middlebox", "add", name, "--type", kind,
                         "--in", f"{switch}:{inward}", "--out", f"{switch}:{outward}")
        wait_until(self._discovered, "three switches and three links", timeout=60)
        self.steer.wait_for_quiet()
        self.command("switch", "list")

        heading(f"Applying {EXAMPLE} by REST")
        show((ROOT / EXAMPLE).read_text())
        self.put("policy", "application/yaml", f"@{EXAMPLE}")
        self.command("trace", "--from", "s1:1", "--to", "s3:1", f"tcp 10.0.0.1:40000 {SERVER}:80")

        heading("Web traffic crosses both boxes")
        answered, seen = self.fetch(80, 20)
        confirm("the page came, and requests and replies crossed fw1 and ids1",
                answered and all(seen["fw1"] + seen["ids1"]))

        heading("The firewall stops port 23, although the server listens there")
        answered, seen = self.fetch(23, 2)
        confirm("fw1 comes first, so ids1 saw nothing",
                not answered and seen["fw1"][0] > 0 and seen["ids1"] == (0, 0))

        heading("No policy matches port 9000")
        answered, seen = self.fetch(9000, 2)
        confirm("the switch dropped it before any box",
                not answered and not any(seen["fw1"] + seen["ids1"]))

        heading("Reordering the chain while the network runs")
        self.put("policies/inbound", "application/json",
                 f'{{"from": "outside", "match": {{"proto": "tcp", "dst": "{SERVER}", '
                 '"dstPort": [23, 80]}, "via": ["ids", "fw"]}')
        answered, seen = self.fetch(23, 2)
        confirm("now ids1 sees port 23 before fw1 stops it",
                not answered and seen["ids1"][0] > 0 and seen["fw1"][0] > 0)
        self.command("rollback")
        answered, seen = self.fetch(80, 20)
        confirm("the page still comes through both", answered and all(seen["fw1"] + seen["ids1"]))
        self.command("status")
        self.observe()

    def observe(self) -> None:
        heading("Trace, counters and metrics agree with what the boxes saw")
        web, other = (self.steer.call("POST", "trace", {
            "from": "outside", "packet": f"tcp 10.0.0.1:40000 {SERVER}:{port}"})
            for port in (80, 9000))
        confirm("port 80 is traced through fw1 and ids1, and port 9000 to a drop at s1",
                [hop["instance"] for hop in web["hops"]] == list(BOXES)
                and other["drop"]["at"] == "s1")
        metrics = self.steer.request("GET", "/metrics").text
        confirm("/metrics has counted the policy's packets and the drops", all(
            re.search(f"^steer_{series} [1-9]", metrics, re.M)
            for series in ('policy_packets_total{policy="inbound"}',
                           'dropped_packets_total{reason="policy"}')))

        heading("Can anything reach the server without the firewall?")
        asserted = self._folder / "asserted.yaml"
        assertion = f"assertions: [{{name: filtered, match: {{dst: {SERVER}}}, mustVisit: [fw]}}]"
        asserted.write_text(f"{(ROOT / EXAMPLE).read_text()}{assertion}\n")
        show(f"Adding {assertion}")
        refusal = self.refused("apply", str(asserted))
        confirm("pings can, so the document was refused with one as the example",
                f"policy \"ping\" delivers 'icmp 192.0.2.1 {SERVER}'" in refusal)

        heading("Someone edits a switch by hand")
        stray = ["ovs-ofctl", "-O", "OpenFlow14", "add-flow", "s1", "udp,tp_dst=9,actions=drop"]
        print(f"  $ {shlex.join(stray)}")
        run_on(self.net["s1"], *stray)
        self.refused("audit", "--since", "600")
        wait_until(lambda: bool(self.steer.get("audit")["clean"]), "the repair")
        confirm("the audit found the foreign flow, and the daemon has removed it",
                any(each["foreign"] for each in self.steer.get("audit")["repairs"]))

    def page(self, relay: Relay, visitor: socket.socket, keep: bool) -> None:
        """The visitor is a socket from outside the namespace, where the user's browser is."""
        heading(f"The web page is at {relay.url}/")
        visitor.settimeout(60)
        visitor.connect(relay.address)
        visitor.sendall(b"GET / HTTP/1.0\r\n\r\n")
        with visitor.makefile("rb") as answer:
            confirm("a browser on this machine can open it",
                    b"<title>steer</title>" in answer.read())
        if not keep:
            show("It ends with the demo. To look around, run scripts/demo --keep")

    def prompt(self, url: str) -> None:
        heading(f"The network is yours; leave with exit or Ctrl-D. Open {url}/ and try:")
        show(f"client curl -s {SERVER}\nclient ping -c 3 server\nfw1 nft list ruleset\n"
             "sh scripts/steer middlebox list\nsh ovs-ofctl -O OpenFlow14 dump-flows s2")
        os.environ["STEER_API"] = API
        os.environ.pop("STEER_TOKEN", None)
        setLogLevel("output")
        CLI(self.net)


def main(keep: bool) -> int:
    end_cleanly_on_signals()
    setLogLevel("warning")
    started = time.monotonic()
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="steer-demo-")))
        try:
            namespace = cleanup.enter_context(closing(Namespace()))
            relay = cleanup.enter_context(closing(Relay(namespace, API_PORT, PAGE_PORT)))
            visitor = cleanup.enter_context(socket.socket())
            cleanup.enter_context(namespace.entered())
            demo = Demo(cleanup, namespace, folder)
            demo.tour()
            demo.page(relay, visitor, keep)
            if keep:
                demo.prompt(relay.url)
        except KeyboardInterrupt:
            return 130
        except (AssertionError, OSError, RuntimeError) as failure:
            print(f"\nThe demo failed: {failure}", file=sys.stderr)
            for log in folder.glob("steer.log"):
                print("The daemon's log ends:", *log.read_text().splitlines()[-30:], sep="\n",
                      file=sys.stderr)
            return 1
    print(f"\nDone in {time.monotonic() - started:.0f} s. The network has been removed.")
    return 0


if __name__ == "__main__":
    sys.exit(main(keep="--keep" in sys.argv))
