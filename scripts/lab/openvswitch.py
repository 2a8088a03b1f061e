"""A private ovsdb-server and ovs-vswitchd."""

import signal
from pathlib import Path
from typing import ClassVar

from .namespaces import PROMPT, Namespace, Process
from .waiting import wait_until


class OpenVSwitch:
    """One host's Open vSwitch, with its files in a scratch folder."""

    #: What ovs-vswitchd starts with.
    niceness: ClassVar[int] = PROMPT

    def __init__(self, namespace: Namespace, folder: Path) -> None:
        self.namespace = namespace
        self.folder = folder
        self.environment = {f"OVS_{kind}DIR": str(folder)
                            for kind in ("RUN", "DB", "LOG", "SYSCONF")}
        folder.mkdir()
        database, address = folder / "conf.db", folder / "db.sock"
        self.run("ovsdb-tool", "create", database)
        namespace.spawn("ovsdb-server", database, f"--remote=punix:{address}",
                        log=folder / "ovsdb-server.log", env=self.environment)
        wait_until(address.exists, "ovsdb-server", interval=0.005)
        self.vsctl("--retry", "--no-wait", "init")
        if namespace.offload:
            self.vsctl("--no-wait", "set", "Open_vSwitch", ".",
                       "other_config:userspace-tso-enable=true")
        self._switchd = self._start()

    def _start(self) -> Process:
        return self.namespace.spawn("nice", "-n", self.niceness, "ovs-vswitchd", "--pidfile",
                                    "--disable-system", log=self.folder / "ovs-vswitchd.log",
                                    env=self.environment)

    def run(self, *command: object, stdin: str = "") -> str:
        return self.namespace.run(*command, stdin=stdin, env=self.environment).stdout

    def vsctl(self, *words: object) -> str:
        return self.run("ovs-vsctl", "--timeout=60", *words)

    def appctl(self, *words: object) -> str:
        return self.run("ovs-appctl", "--timeout=60", *words)

    def renice(self, niceness: int) -> None:
        self._switchd.renice(niceness)

    def freeze(self) -> None:
        self._switchd.signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._switchd.signal(signal.SIGCONT)

    def kill(self) -> None:
        self._switchd.kill()

    def restart(self) -> None:
        """Brings the bridges back with no flows and no connections."""
        self.kill()
        self._switchd = self._start()
        # ovs-vsctl returns once ovs-vswitchd has caught up with a change.
        self.vsctl("set", "Open_vSwitch", ".", f"external_ids:run={id(self._switchd)}")
