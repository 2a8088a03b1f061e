"""A private ovsdb-server and ovs-vswitchd."""

import signal
from pathlib import Path
from typing import ClassVar

from . import lane
from .guest.namespaces import GuestNamespace
from .namespaces import HIGH_PRIORITY, Namespace, Process
from .waiting import wait_until


class OpenVSwitch:
    """One host's Open vSwitch, with its files in a scratch folder."""

    #: What ovs-vswitchd starts with.
    niceness: ClassVar[int] = HIGH_PRIORITY

    def __init__(self, namespace: Namespace, folder: Path) -> None:
        self.namespace = namespace
        self.folder = folder
        self.environment = {f"OVS_{kind}DIR": str(folder)
                            for kind in ("RUN", "DB", "LOG", "SYSCONF")}
        folder.mkdir()
        # The clients only need the sockets, and start far sooner outside a guest.
        self._guest = namespace if isinstance(namespace, GuestNamespace) else None
        self._clients = self._guest.outside if self._guest else namespace
        database, address = folder / "conf.db", folder / "db.sock"
        self._client("ovsdb-tool", "create", database, *lane.SCHEMA)
        if self._guest:
            self._guest.keep_private(folder)
            self._guest.relay(address)
        namespace.spawn("ovsdb-server", database, f"--remote=punix:{address}",
                        log=folder / "ovsdb-server.log", env=self.environment)
        wait_until(address.exists, "ovsdb-server", interval=0.005)
        self.vsctl("--retry", "--no-wait", "init")
        if namespace.offload and not lane.KERNEL:
            self.vsctl("--no-wait", "set", "Open_vSwitch", ".",
                       "other_config:userspace-tso-enable=true")
        if self._guest:
            self.vsctl("--no-wait", "set", "Open_vSwitch", ".",
                       "other_config:bundle-idle-timeout=120",
                       "other_config:stats-update-interval=60000")
        self._switchd = self._start()

    def _start(self) -> Process:
        return self.namespace.spawn("nice", "-n", self.niceness, "ovs-vswitchd", "--pidfile",
                                    *([] if lane.KERNEL else ["--disable-system"]),
                                    log=self.folder / "ovs-vswitchd.log", env=self.environment)

    def _client(self, *command: object, stdin: str = "") -> str:
        return self._clients.run(*command, stdin=stdin, env=self.environment).stdout

    def add_bridge(self, name: str, *settings: str) -> None:
        """Adds a bridge on the lane's datapath. The settings are as for ``ovs-vsctl set``."""
        self.vsctl("add-br", name, "--", "set", "Bridge", name,
                   f"datapath_type={lane.DATAPATH_TYPE}", *settings)
        if self._guest:
            self._guest.relay(self.folder / f"{name}.snoop")
            self._guest.relay(self.folder / f"{name}.mgmt")

    def run(self, *command: object, stdin: str = "") -> str:
        return self.namespace.run(*command, stdin=stdin, env=self.environment).stdout

    def vsctl(self, *words: object) -> str:
        return self._client("ovs-vsctl", "--timeout=60", *words)

    def ofctl(self, *words: object, stdin: str = "") -> str:
        """For a bridge that ``add_bridge`` made."""
        return self._client("ovs-ofctl", "--timeout=60", *words, stdin=stdin)

    def appctl(self, *words: object) -> str:
        return self.run("ovs-appctl", "--timeout=60", *words)

    def renice(self, niceness: int) -> None:
        self._switchd.renice(niceness)

    def freeze(self) -> None:
        self._switchd.signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._switchd.signal(signal.SIGCONT)

    def kill(self) -> None:
        """Stops the switch from forwarding too, which the kernel would not by itself."""
        self._switchd.kill()
        if lane.KERNEL:
            for command in "del-flows", "flush-conntrack":
                # There is no kernel datapath until a bridge has used it.
                self.namespace.run("ovs-dpctl", command, check=False, env=self.environment)

    def restart(self) -> None:
        """Brings the bridges back with no flows and no connections."""
        self.kill()
        self._switchd = self._start()
        # ovs-vsctl returns once ovs-vswitchd has caught up with a change.
        self.vsctl("set", "Open_vSwitch", ".", f"external_ids:run={id(self._switchd)}")
