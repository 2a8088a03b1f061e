"""A private etcd, on the loopback of a lab's namespace."""

import http.client
import json
import signal
import socket
from base64 import b64encode
from typing import Any, Optional

from .certificates import Authority
from .namespaces import Process
from .network import Lab
from .waiting import wait_until

_CLIENTS, _PEERS = 23790, 23800


class Etcd:
    """Members numbered from 0. With an authority, they require TLS and a certificate."""

    def __init__(self, lab: Lab, count: int = 3, authority: Optional[Authority] = None) -> None:
        self._lab = lab
        self._count = count
        self._tls = authority.client() if authority else None
        self._options: list[object] = []
        if authority and self._tls:
            own = authority.issue("etcd")
            self._tls.load_cert_chain(own.certificate, own.key)
            self._options = ["--cert-file", own.certificate, "--key-file", own.key,
                             "--client-cert-auth", "--trusted-ca-file", authority.certificate]
        #: What ``--store`` takes.
        self.url = "etcd://" + ",".join(f"127.0.0.1:{_CLIENTS + n}" for n in range(count))
        self.processes: dict[int, Process] = {}
        self.start(*range(count))

    def start(self, *numbers: int) -> None:
        """Starts those members, and waits for a quorum."""
        peers = [f"http://127.0.0.1:{_PEERS + n}" for n in range(self._count)]
        for n in numbers:
            clients = f"{'https' if self._tls else 'http'}://127.0.0.1:{_CLIENTS + n}"
            # A busy disk or processor must not look like a failure. No test cuts the power.
            self.processes[n] = self._lab.control.spawn(
                "nice", "-n", "-10", "etcd", "--name", f"e{n}", "--unsafe-no-fsync",
                "--data-dir", self._lab.folder / f"etcd{n}", "--bcrypt-cost", 4,
                "--listen-client-urls", clients, "--advertise-client-urls", clients,
                "--listen-peer-urls", peers[n], "--initial-advertise-peer-urls", peers[n],
                "--initial-cluster", ",".join(f"e{i}={url}" for i, url in enumerate(peers)),
                *self._options, log=self._lab.folder / f"etcd{n}.log",
                env={"ETCD_UNSUPPORTED_ARCH": "arm64"})
        wait_until(self._answers, "etcd to have a quorum", 60, 0.1)

    def signal(self, number: signal.Signals) -> None:
        for process in self.processes.values():
            process.signal(number)

    def leader(self) -> Process:
        """The member that leads etcd itself."""
        chosen = self.call("maintenance/status")["leader"]
        members = self.call("cluster/member/list")["members"]
        return next(self.processes[int(each["name"][1:])] for each in members
                    if each["ID"] == chosen)

    def _answers(self) -> bool:
        try:
            return bool(self.call("kv/range", key="AA=="))
        except (OSError, RuntimeError, http.client.HTTPException):
            return False

    def call(self, method: str, **fields: object) -> Any:
        """Calls member 0 through its JSON gateway."""
        connection = http.client.HTTPConnection("127.0.0.1", _CLIENTS)
        connection.sock = self._lab.control.open_socket(kind=socket.SOCK_STREAM)
        try:
            connection.sock.settimeout(30)
            connection.sock.connect(("127.0.0.1", _CLIENTS))
            if self._tls:
                connection.sock = self._tls.wrap_socket(connection.sock,
                                                        server_hostname="127.0.0.1")
            connection.request("POST", f"/v3/{method}", json.dumps(fields))
            answer = connection.getresponse()
            if answer.status != 200:
                raise RuntimeError(f"etcd refused {method}: {answer.read().decode()}")
            return json.load(answer)
        finally:
            connection.close()

    def require_password(self, user: str, password: str) -> None:
        """Lets that user reach steer's keys, and nothing else."""
        for name in "root", user:
            self.call("auth/user/add", name=name, password=password)
            self.call("auth/role/add", name=name)
            self.call("auth/user/grant", user=name, role=name)
        first, end = (b64encode(key).decode() for key in (b"/steer/", b"/steer0"))
        self.call("auth/role/grant", name=user,
                  perm={"permType": "READWRITE", "key": first, "range_end": end})
        self.call("auth/enable")
