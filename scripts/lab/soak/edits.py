"""What an operator or a detector asks for. A fault may make the daemon refuse any of it."""

from random import Random
from typing import Any, Callable

from .random_network import REACTIONS, SPARE, RandomNetwork, random_chain

Edit = Callable[[RandomNetwork, Random], None]
_REDUNDANT = ("fw1", "fw2", "ids1", "ids2", "tag1", "tag2")
_DRAFTS = 6


def _ask(net: RandomNetwork, method: str, path: str, body: Any = None, **query: object) -> str:
    """Whether it was done, refused or cancelled."""
    answer = net.steer.request(method, path, body, None, **query).expect(200, 201, 204, 409, 503)
    outcome = {409: "refused", 503: "cancelled"}.get(answer.status, "done")
    net.tally[f"requests {outcome}"] += 1
    if outcome != "done":
        print(f"{'':12}{outcome}: {answer.json['detail'][:200]}")
    return outcome


def _rechain(net: RandomNetwork, rng: Random, reorder: bool = False, **query: object) -> None:
    """Some chains cannot share a box, so a document that is refused is followed by another."""
    for _ in range(_DRAFTS):
        for service in net.services:
            service.asked = service.chain
        for service in rng.sample(net.services, rng.randint(1, 3)):
            service.asked = (service.chain[::-1] if reorder and len(service.chain) > 1
                             else random_chain(rng))
        policies = [service.policy(service.asked) for service in net.services]
        outcome = _ask(net, "PUT", "policy", net.document(policies=policies), **query)
        if outcome == "done":
            for service in net.services:
                service.follow(service.asked)
        if outcome != "refused":
            return


def change_chains(net: RandomNetwork, rng: Random) -> None:
    _rechain(net, rng)


def reorder_chains(net: RandomNetwork, rng: Random) -> None:
    _rechain(net, rng, reorder=True)


def change_and_keep(net: RandomNetwork, rng: Random) -> None:
    _rechain(net, rng, existing="keep", keepSeconds=1)


def force_a_change(net: RandomNetwork, rng: Random) -> None:
    _rechain(net, rng, force=True)


def _register(net: RandomNetwork, name: str, **fields: object) -> None:
    entry = {**net.entries[name], **fields}
    if _ask(net, "PUT", f"middleboxes/{name}", entry) == "done":
        net.entries[name] = entry


def add_or_retire_an_instance(net: RandomNetwork, rng: Random) -> None:
    _register(net, "fw3", type="fw" if net.entries["fw3"]["type"] == SPARE else SPARE,
              standby=rng.random() < 0.3)


def reweight(net: RandomNetwork, rng: Random) -> None:
    _register(net, rng.choice(_REDUNDANT), weight=rng.randint(1, 9))


def remove_and_register(net: RandomNetwork, rng: Random) -> None:
    name = rng.choice(_REDUNDANT)
    if _ask(net, "DELETE", f"middleboxes/{name}") == "done":
        _register(net, name)


def drain(net: RandomNetwork, rng: Random) -> None:
    _ask(net, "POST", f"middleboxes/{rng.choice(_REDUNDANT)}/drain")


def raise_alerts(net: RandomNetwork, rng: Random) -> None:
    for sid, chain in REACTIONS.items():
        service = rng.choice(net.services)
        if chain is not None:
            service.allowed.add(chain)
        _ask(net, "POST", "alerts", {
            "proto": "UDP", "alert": {"signature_id": sid, "severity": 1},
            "src_ip": service.client.address(service.v6),
            "dest_ip": service.server.address(service.v6),
            "src_port": rng.choice(service.live.source_ports), "dest_port": service.port})


def undo_temporary_edits(net: RandomNetwork) -> None:
    """Ends drains and reactions, and registers again a box that a fault left removed."""
    steer = net.steer
    known = {box["name"]: box for box in steer.get("middleboxes")}
    for name, entry in net.entries.items():
        if name not in known:
            steer.call("PUT", f"middleboxes/{name}", entry)
        elif known[name]["drained"]:
            steer.call("POST", f"middleboxes/{name}/resume")
    if steer.get("reactions"):
        steer.call("DELETE", "reactions")


EDITS: tuple[Edit, ...] = (
    change_chains, reorder_chains, change_and_keep, force_a_change, add_or_retire_an_instance,
    reweight, remove_and_register, drain, raise_alerts)
