from mininet.net import Mininet
from steer_mininet import BridgeBox, Steer

net = Mininet()
s1, s2, s3 = net.addSwitch("s1"), net.addSwitch("s2"), net.addSwitch("s3")
h1, h2 = net.addHost("h1"), net.addHost("h2")
fw1 = net.addSwitch("fw1", cls=BridgeBox, nft="tcp dport 23 counter drop")
for a, b in (h1, s1), (h2, s3), (s1, s2), (s2, s3), (s3, s1), (fw1, s2), (fw1, s2):
    net.addLink(a, b)
net.addController(Steer(policy={"policies": [
    {"name": "tcp", "match": {"proto": "tcp"}, "via": ["fw"]},
    {"name": "ping", "match": {"proto": "icmp"}},
]}))
net.interact()
