"""Lets a program in the guest start steer, whose JVM would take minutes there."""

import shlex
from pathlib import Path

from ..daemon import STEER
from ..namespaces import Namespace
from ..network import Lab
from ..waiting import wait_until

_PORT = 7000


def _script(path: Path, text: str) -> Path:
    path.write_text(f"#!/bin/bash\n{text}\n")
    path.chmod(0o755)
    return path


def install(lab: Lab, namespace: Namespace, path: Path) -> None:
    """Writes a ``steer`` command that runs the real one outside, for as long as it runs itself.

    It passes on arguments and output, but no exit status. The namespace's TCP connections to
    127.0.0.1 go to that of ``lab.control`` from now on, where the daemon listens.
    """
    _, outside = lab.manage(namespace)
    runner = _script(lab.folder / "run-steer", f"""
        read -r count && mapfile -d '' -n "$count" words
        exec {shlex.quote(str(STEER))} "${{words[@]}}" 2>&1""")
    _script(path, f"""
        exec 3<>/dev/tcp/{outside}/{_PORT}
        echo $# >&3 && printf '%s\\0' "$@" >&3
        exec cat <&3""")
    lab.control.spawn("socat", f"TCP-LISTEN:{_PORT},bind=127.0.0.1,fork", f"EXEC:{runner}",
                      log=lab.folder / "socat.log")
    for each, hook, old, new in ((namespace, "output", "127.0.0.1", outside),
                                 (lab.control, "prerouting", outside, "127.0.0.1")):
        each.sysctl("ipv4/conf/all/route_localnet", 1)
        each.run("nft", "-f", "-", stdin=f"""
            table ip loopback {{
                chain destination {{
                    type nat hook {hook} priority -100
                    ip daddr {old} ip protocol tcp dnat to {new}
                }}
                chain source {{
                    type nat hook postrouting priority 100
                    oifname "manage" masquerade
                }}
            }}""")
    wait_until(lambda: lab.control.run("ss", "-Hltn", f"sport = {_PORT}").stdout, "socat to listen")
