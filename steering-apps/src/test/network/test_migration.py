"""State moves to an etcd that wants TLS and a password, and back, under traffic."""

import random

import durable
from lab import ROOT
from lab.certificates import Authority
from lab.etcd import Etcd

PASSWORD = "an-etcd-password"


def test_state_moves_to_etcd_and_back(lab):
    s1 = lab.switch()
    h1, h2 = lab.host(s1), lab.host(s1)
    lab.box("fw1", s1), lab.box("ids1", s1), lab.bridge("nat1", s1)
    authority = Authority(lab.folder)
    etcd = Etcd(lab, 1, authority)
    etcd.require_password("steer", PASSWORD)
    secret = lab.folder / "password"
    secret.write_text(PASSWORD + "\n")
    access = ("--etcd-ca", authority.certificate, *authority.issue("steer").options("--etcd"),
              "--etcd-user", "steer")
    in_etcd = ("--store", etcd.url, *access, "--etcd-password-file", secret, "--lease-seconds", 10)
    steer = lab.serve()

    def document(chain, filler=0):
        """The filler does not compress below etcd's limit of 1.5 MiB a request."""
        noise = random.Random(len(chain))
        return {"types": [{"name": name, "maxHoldMs": 120, "health": {"check": "link"}}
                          for name in ("fw", "ids")] + [durable.NAT],
                "middleboxes": lab.middleboxes(), "reactions": [durable.REACTION],
                "policies": [{"name": "all", "via": chain,
                              "description": noise.randbytes(filler).hex()}, durable.TRANSLATED]}

    def migrate(source, target, *options, password=PASSWORD):
        return lab.control.run(ROOT / "scripts" / "steer", "migrate", "--from", source, "--to",
                               target, *access, *options, check=False,
                               env={"STEER_ETCD_PASSWORD": password})

    def refused(done, words):
        assert done.returncode == 1 and words in done.stderr, done.stderr

    def state():
        return steer.get("policy"), steer.get("versions"), durable.read(steer)

    steer.apply(document(["fw"]))
    steer.wait_for_network()
    durable.create(steer)
    before, stream = state(), lab.stream(h1, h2)
    with stream.flowing(50) as report:
        assert steer.stop() == 0
        refused(steer.cli("serve", "--data", steer.data, *in_etcd, check=False), "steer migrate")
        refused(migrate(steer.data, etcd.url, password="wrong"), "etcd refused access")
        migrate(steer.data, etcd.url).check_returncode()
        steer.options = in_etcd
        steer.start()
        steer.wait_for_network()
        assert state() == before and steer.flow_mods_sent() == 0
        assert PASSWORD not in steer.process.command_line()

        steer.apply(document(["fw", "ids"], 1600 << 10))
        after = state()
        refused(migrate(etcd.url, steer.data, "--replace"), f"in use by {steer.url}")
        assert steer.stop() == 0
        migrate(etcd.url, steer.data, "--replace").check_returncode()
        steer.options = ()
        steer.start()
        steer.wait_for_network()
        assert state() == after
        steer.apply(document(["ids"]))
    report.check(["fw"], ["fw", "ids"], ["ids"])
    stream.exchange().check(["ids"])
    assert PASSWORD not in steer.log()
