"""Booting the guest, and calling its agent."""

import atexit
import functools
import itertools
import os
import re
import socket
import tempfile
from pathlib import Path
from typing import Any

from .. import lane
from ..namespaces import HIGH_PRIORITY, Namespace
from ..waiting import poll
from . import channel


def _kernel_arguments() -> str:
    # On a busy machine, the guest would measure its clock wrongly and hang.
    khz = float(re.findall(r"bogomips\s*: (\S+)", Path("/proc/cpuinfo").read_text())[0]) * 500
    clock = f"tsc=reliable tsc_early_khz={khz:.0f} no_timer_check" if lane.EMULATED else ""
    return (f"console=ttyS0 quiet panic=-1 {clock} mitigations=off nowatchdog audit=0 "
            "lsm=capability init_on_alloc=0 randomize_kstack_offset=off norandmaps "
            "cryptomgr.notests cgroup_disable=memory,cpu,io hardened_usercopy=off preempt=none "
            "psi=0 "
            f'-- "{Path(__file__).with_name("agent.py")}"')


def _is_processor(thread: Path) -> bool:
    try:
        return "CPU" in (thread / "comm").read_text()
    except OSError:  # QEMU's worker threads come and go.
        return False


class Machine:
    """QEMU, in a namespace whose tap is the guest's only network."""

    def __init__(self) -> None:
        qemu, image = Path(os.environ["STEER_LAB_QEMU"]), Path(os.environ["STEER_LAB_GUEST"])
        #: For cables: their VNIs, and the indexes of their devices.
        self.numbers = itertools.count(1000000)
        self._idle: list[socket.socket] = []
        self.outside = Namespace()
        self.outside.ip("tuntap add dev guest mode tap vnet_hdr",
                        "link set dev guest mtu 65000 txqueuelen 10000 up",
                        f"address add {channel.OUTSIDE}/24 dev guest")
        folder = tempfile.TemporaryDirectory(prefix="steer-guest-")
        share = "local,path=/,security_model=none,multidevs=remap"
        self.process = self.outside.spawn(
            "nice", "-n", HIGH_PRIORITY, qemu / "programs/qemu-system-x86_64",
            "-nodefaults", "-no-reboot",
            "-L", qemu / "usr/share/qemu", "-bios", qemu / "usr/share/qemu/qboot.rom",
            "-machine", "q35,sata=off,smbus=off,i8042=off", "-m", "2G",
            "-name", "guest,debug-threads=on",
            *(["-accel", "tcg"] if lane.EMULATED else ["-accel", "kvm", "-cpu", "host"]),
            "-display", "none", "-serial", "file:/dev/stdout", "-kernel", image / "vmlinux",
            "-initrd", image / "initrd", "-append", _kernel_arguments(),
            "-virtfs", f"{share},mount_tag=root,readonly=on",
            "-virtfs", f"{share},mount_tag=shared",
            "-netdev", "tap,id=link,ifname=guest,script=no,downscript=no",
            "-device", "virtio-net-pci,netdev=link,romfile=,rx_queue_size=1024",
            log=Path(folder.name, "console.log"))
        atexit.register(folder.cleanup)
        atexit.register(self.outside.close)
        poll(lambda: channel.READY in self.process.output() or not self.process.running, 300)
        if channel.READY not in self.process.output():
            raise RuntimeError(f"the guest did not boot:\n{self.process.output()[-4000:]}")
        self._processor = next(
            thread / "stat" for thread in Path(f"/proc/{self.process.pid}/task").iterdir()
            if _is_processor(thread))

    def busy(self) -> bool:
        """Whether the guest's processor has work to do at this instant."""
        return ") R " in self._processor.read_text()

    def connect(self) -> socket.socket:
        connection = self.outside.open_socket(kind=socket.SOCK_STREAM)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.connect((channel.INSIDE, channel.PORT))
        return connection

    def call(self, *message: object) -> Any:
        """Calls a method of ``Agent``, given its name and arguments."""
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = self.connect()
        channel.send(connection, message)
        result, failure = channel.receive(connection)
        self._idle.append(connection)
        if failure:
            raise failure
        return result


@functools.cache
def machine() -> Machine:
    """This process's guest. It boots when first needed, and ends with the process."""
    return Machine()
