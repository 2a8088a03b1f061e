"""Runs a command in the guest, as on a machine that has the kernel datapath itself."""

import os
import sys

from ..network import Lab

with Lab() as lab:
    done = lab.switch_namespace().run("env", f"--chdir={os.getcwd()}", "--unset=STEER_LAB_GUEST",
                                      *sys.argv[1:], check=False, timeout=3600)
print(done.stdout + done.stderr, end="")
sys.exit(done.returncode)
