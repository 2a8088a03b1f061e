"""Tracked traffic for a receiver that has never spoken, on a switch with many ports."""

from lab import frames, wait_until

PORTS = 30


def test_a_silent_receiver_among_many_ports_is_reached_and_may_reply(lab):
    switch = lab.switch()
    client = lab.host(switch)
    lab.box("fw1", switch)
    idle = lab.namespace()
    for number in range(PORTS - 2):
        switch.plug(f"idle{number}", idle, f"eth{number}")
    idle.ip(*(f"link set dev eth{number} up" for number in range(PORTS - 2)))
    quiet = lab.host(switch, silent=True)
    client.know(quiet), quiet.know(client)
    steer = lab.serve()
    steer.apply({"types": [{"name": "fw", "health": "link"}], "middleboxes": lab.middleboxes(),
                 "policies": [{"name": "direct", "match": {"proto": "udp", "dstPort": 6000}},
                              {"name": "chained", "match": {"proto": "udp", "dstPort": 5000},
                               "via": ["fw"]}]})
    steer.wait_for_network()
    # The kernel's limit shows only in new connections that find the datapath's flows in place.
    for _ in range(3):
        streams = [(lab.stream(client, quiet, port, echo=False, connections=2), chain)
                   for port, chain in ((5000, ["fw"]), (6000, []))]
        for stream, chain in streams:
            stream.exchange().check(chain)
    assert quiet.mac not in steer.host_ports()

    with client.capture() as arrived:
        quiet.send(quiet.udp_frame(client, 5000, 999, b"unasked"))
        wait_until(lambda: quiet.mac in steer.host_ports(), "the receiver to be learned")
        for stream, chain in streams:
            stream.push().check(chain)
    assert not [frame for frame in arrived if frame.proto == frames.UDP and frame.dst_port == 999]
