"""Makes the daemons of one run of the tests cheaper to start."""

import os
from pathlib import Path

from .daemon import ARCHIVE
from .network import Lab


def archive_classes(archive: Path) -> None:
    """Has later daemons, those of child processes too, share the classes that a typical one loads.

    They work without, so nothing comes of a Java that writes no archive.
    """
    usual = os.environ.get("STEER_JAVA_OPTS", "")
    # An empty name undoes the launcher's own archive, on top of which Java cannot write another.
    os.environ["STEER_JAVA_OPTS"] = (
        f"{usual} -XX:SharedArchiveFile= -XX:ArchiveClassesAtExit={archive}")
    try:
        with Lab() as lab:
            s1, s2 = lab.line(2)
            lab.host(s1), lab.host(s2), lab.box("fw1", s1), lab.box("fw2", s2)
            steer = lab.serve()
            steer.apply({"middleboxes": lab.middleboxes(),
                         "policies": [{"name": "web", "match": {"dstPort": 80}, "via": ["fw"]}]})
            steer.wait_for_network()
            steer.stop()
    finally:
        os.environ["STEER_JAVA_OPTS"] = usual
    if archive.exists():
        os.environ[ARCHIVE] = str(archive)
