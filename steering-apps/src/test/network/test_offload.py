"""Hosts and boxes that leave checksums and segmentation undone, as Linux does by default."""

import pytest

from lab import Lab
from lab.transfers import connection, transfer


@pytest.mark.parametrize("encapsulation", ["vlan", "mac"])
def test_tcp_crosses_a_firewall_with_offloads_on(encapsulation):
    with Lab(encap=encapsulation, offload=True) as lab:
        s1, s2 = lab.line(2)
        client, server = lab.host(s1), lab.host(s1)
        firewall = lab.firewall("fw1", s2, "tcp dport 80")
        steer = lab.serve()
        steer.apply({"types": [{"name": "fw", "health": {"check": "link"}}],
                     "middleboxes": lab.middleboxes(),
                     "policies": [{"name": "tcp", "match": {"proto": "tcp"}, "via": ["fw"]}]})
        steer.wait_for_network()

        for v6 in False, True:
            before = firewall.received_bytes()
            with transfer(client, server, 80, v6) as running:
                running.wait_for(1 << 20)
            assert firewall.received_bytes() - before > running.received

        refused = firewall.refused()
        with pytest.raises(TimeoutError), connection(client, server, 81, timeout=0.5):
            pass
        assert firewall.refused() > refused
