"""Web and DNS servers, a web client, and the proxies that stand between them."""

import http.client
import os
import signal
import socket
import struct
import tempfile
import threading
from contextlib import closing, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, Optional

from ..boxes import Box
from ..hosts import Host
from ..namespaces import Namespace, Process
from ..waiting import wait_until
from .site import Site

PROXY = "10.0.0.100"
SQUID_PORT = 3128
_A_RECORD = 1


@dataclass(frozen=True)
class Page:
    """A fetch that worked: who served it, and both ends' view of where it came from."""

    server: str
    peer: str
    peer_port: int
    client_port: int


def serve_pages(site: Site, host: Host, port: int = 80, cacheable: bool = False) -> None:
    """Answers every request with the host's name and the address that asked."""
    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            peer = self.client_address[0].removeprefix("::ffff:")
            body = f"{host.name} {peer} {self.client_address[1]}".encode()
            with suppress(OSError):
                self.send_response(200)
                self.send_header("Content-Length", str(len(body)))
                if cacheable:
                    self.send_header("Cache-Control", "max-age=3600")
                    self.send_header("Content-Location", self.path)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, format: str, *words: Any) -> None:
            """Keeps requests out of the example's output."""

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6

        def server_bind(self) -> None:
            # The inherited method would look the host's name up.
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            self.socket.bind(("::", port))

    with host.namespace.entered():
        server = site.cleanup.enter_context(Server(("::", port), Handler))
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    site.cleanup.callback(server.shutdown)


def fetch(site: Site, address: str, port: int = 80, *, url: str = "/", timeout: float = 30,
          client: Optional[Namespace] = None) -> Optional[Page]:
    """Fetches a page over a new connection. None if none comes."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    own_port = next(site.lab.traffic.source_ports)
    with closing(http.client.HTTPConnection(address, port)) as connection:
        connection.sock = (client or site.client.namespace).open_socket(family, socket.SOCK_STREAM)
        connection.sock.settimeout(timeout)
        connection.sock.bind(("", own_port))
        try:
            connection.sock.connect((address, port))
            connection.request("GET", url)
            answer = connection.getresponse()
            if answer.status != 200:
                return None
            server, peer, peer_port = answer.read().decode().split()
        except (OSError, http.client.HTTPException):
            return None
    site.lab.reactor.catch_up()
    return Page(server, peer, int(peer_port), own_port)


def fetch_all(site: Site, address: str, count: int) -> list[Page]:
    """Fails unless every fetch works."""
    pages = []
    for number in range(1, count + 1):
        page = fetch(site, address)
        if page is None:
            raise AssertionError(f"fetch {number} of {count} from {address} failed")
        pages.append(page)
    return pages


def serve_names(site: Site, host: Host, address: str) -> None:
    """A DNS server for which every name has this IPv4 address, and no other record."""
    listener = host.namespace.open_socket()
    listener.bind((host.ip, 53))

    def answer() -> None:
        query, sender = listener.recvfrom(512)
        question = query[12:query.index(0, 12) + 5]
        known = int.from_bytes(question[-4:-2], "big") == _A_RECORD
        record = struct.pack("!HHHIH", 0xC00C, _A_RECORD, 1, 60, 4) + socket.inet_aton(address)
        header = query[:2] + struct.pack("!5H", 0x8180, 1, known, 0, 0)
        listener.sendto(header + question + record * known, sender)

    site.lab.reactor.watch(listener, answer)
    site.cleanup.callback(site.lab.reactor.release, listener)


def _wait_for_listener(box: Box, process: Process, port: int) -> None:
    wait_until(lambda: not process.running
               or box.namespace.run("ss", "-Hltn", f"sport = {port}").stdout,
               f"{box} to listen", timeout=60)
    if not process.running:
        raise AssertionError(f"{box} exited:\n{process.output()}")


def start_haproxy(site: Site) -> None:
    """Plugs in lb1, which takes turns between the two servers."""
    box = site.machine("lb1", [site.s2])
    box.namespace.ip(f"address add {PROXY}/24 dev in")
    settings = site.lab.folder / "haproxy.cfg"
    settings.write_text(f"""
        global
            maxconn 200
            nbthread 1
        listen web
            mode http
            bind {PROXY}:80
            timeout connect 5s
            timeout client 10s
            timeout server 10s
            balance roundrobin
            server web1 {site.server.ip}:80
            server web2 {site.server2.ip}:80\n""")
    process = box.namespace.spawn("haproxy", "-db", "-f", settings,
                                  log=site.lab.folder / "haproxy.log")
    site.cleanup.callback(process.kill)
    _wait_for_listener(box, process, 80)


def start_squid(site: Site, resolver: Host, *caching: str) -> Box:
    """Plugs in proxy1, which caches nothing unless it is given settings for that."""
    box = site.machine("proxy1", [site.s2])
    box.namespace.ip(f"address add {PROXY}/24 dev in")
    folder = Path(site.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="steer-squid-")))
    folder.chmod(0o755)
    settings = folder / "squid.conf"
    settings.write_text("\n".join([
        f"http_port {PROXY}:{SQUID_PORT}", "http_access allow all", "visible_hostname proxy1",
        f"dns_nameservers {resolver.ip}", "hosts_file none", "connect_timeout 1 second",
        *(caching or ("cache deny all", "cache_mem 0")), "access_log none", "cache_log /dev/null",
        "pid_filename none", "netdb_filename none", "pinger_enable off", "max_filedescriptors 256",
        "shutdown_lifetime 0 seconds", ""]))
    settings.chmod(0o644)
    # Left to change user by itself, Squid would lose the signal that ends it with the lab.
    process = box.namespace.spawn(
        "setpriv", "--reuid=proxy", "--regid=proxy", "--clear-groups", "--pdeathsig=KILL",
        "squid", "-N", "-d1", "-n", f"steer{os.getpid()}", "-f", settings,
        log=site.lab.folder / "squid.log")
    # Only a clean stop removes its shared memory.
    site.cleanup.callback(process.wait)
    site.cleanup.callback(process.signal, signal.SIGTERM)
    _wait_for_listener(box, process, SQUID_PORT)
    return box
