"""Which datapath and which Open vSwitch the lab uses, as scripts/lanes.sh has set them."""

import os
from pathlib import Path


def _can_virtualize() -> bool:
    flags = set(Path("/proc/cpuinfo").read_text().split())
    return bool(flags & {"vmx", "svm"}) and os.access("/dev/kvm", os.R_OK | os.W_OK)


#: Whether bridges use the kernel datapath, and not the userspace one.
KERNEL = os.environ.get("STEER_LAB_DATAPATH") == "kernel"
#: For a bridge's ``datapath_type`` column.
DATAPATH_TYPE = "system" if KERNEL else "netdev"
#: Whether switches run in a virtual machine, since this kernel has no datapath.
IN_GUEST = "STEER_LAB_GUEST" in os.environ
#: Whether that machine's processor is emulated, and so about ten times slower.
EMULATED = IN_GUEST and not _can_virtualize()
#: The further arguments of ``ovsdb-tool create``, for an Open vSwitch that is not the system's.
SCHEMA = ([Path(os.environ["STEER_LAB_OVS"], "usr/share/openvswitch/vswitch.ovsschema")]
          if "STEER_LAB_OVS" in os.environ else [])
