"""State that is in no document, yet must outlive a daemon: a reaction, and a box's FlowTag."""

from lab.waiting import wait_until

NAT = {"name": "nat", "context": "flowtags", "rewrites": ["src"], "health": {"check": "link"},
       "tags": {"in": "vlan", "leaseSeconds": 600}}
TRANSLATED = {"name": "translated", "match": {"proto": "udp", "dstPort": 7000}, "via": ["nat"]}
REACTION = {"name": "block", "action": "drop"}


def create(steer):
    """Needs those three in force, and a box nat1. Returns what ``read`` should from now on."""
    steer.call("POST", "alerts", {"proto": "UDP", "src_ip": "10.9.9.9", "src_port": 9,
                                  "dest_ip": "10.9.9.8", "dest_port": 9,
                                  "alert": {"signature_id": 1, "severity": 1}})
    came = next(tag["tag"] for tag in steer.get("tags") if tag["direction"] == "request")
    query = {"tag": came, "flow": "udp 10.1.0.1:9 10.0.0.2:7000"}
    wait_until(lambda: steer.request("POST", "middleboxes/nat1/tags/generate", query)
               .expect(200, 503).status == 200, "nat1 to be alive and get its tag")
    reactions, tags = read(steer)
    assert reactions and tags
    return reactions, tags


def read(steer):
    return ([(each["id"], each["traffic"], each["since"]) for each in steer.get("reactions")],
            [tag for tag in steer.get("tags") if tag["sender"] == "10.1.0.1"])
