"""The examples in examples/boxes, played on real programs. Each checks what it claims."""

from dataclasses import dataclass
from typing import Callable

from . import (alerts, branches, bridges, contexts, flowtags, locations, player, proxies, routers,
               suricata, taps)
from .site import Site


@dataclass(frozen=True)
class Scenario:
    """A story, and the encapsulation that it needs."""

    play: Callable[[Site], None]
    encap: str = "vlan"


SCENARIOS = {
    "firewall": Scenario(bridges.firewall),
    "learning-bridge": Scenario(bridges.learning_bridge),
    "reset": Scenario(bridges.reset),
    "router-one-port": Scenario(routers.one_port),
    "router-two-ports": Scenario(routers.two_ports),
    "shared-port": Scenario(routers.shared_port),
    "nat": Scenario(routers.nat),
    "nat-untracked": Scenario(routers.nat_untracked),
    "haproxy": Scenario(proxies.haproxy),
    "squid": Scenario(proxies.squid),
    "tap": Scenario(taps.tap),
    "branch-marks": Scenario(branches.marks),
    "branch-squid": Scenario(branches.cached_pages),
    "flowtags-alarm": Scenario(flowtags.alarm),
    "flowtags-nat": Scenario(flowtags.behind_a_nat),
    "context-vlan": Scenario(contexts.rewriting),
    "vlans": Scenario(contexts.limited_ids),
    "locations-by-mac": Scenario(locations.by_mac),
    "locations-by-vlan": Scenario(locations.by_vlan, encap="nsh"),
    "alert-drop": Scenario(alerts.drop),
    "alert-source": Scenario(alerts.source),
    "alert-via": Scenario(alerts.via),
    "alert-skip": Scenario(alerts.skip),
    "suricata": Scenario(suricata.inline_and_tapped),
    "player": Scenario(player.topologies),
}
