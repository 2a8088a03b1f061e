"""What goes wrong. Each fault lasts as long as its block, and may begin during another."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPException
from random import Random
from typing import Callable, ContextManager, Iterator

from ..waiting import wait_until
from .edits import reorder_chains
from .random_network import BYPASSED, ENCAPS, RandomNetwork

Fault = Callable[[RandomNetwork, Random], ContextManager[None]]


@contextmanager
def no_fault(net: RandomNetwork, rng: Random) -> Iterator[None]:
    yield


@contextmanager
def hang_a_box(net: RandomNetwork, rng: Random) -> Iterator[None]:
    """It keeps frames for longer than it may, so changes wait until it is known to be dead."""
    box = rng.choice(net.boxes)
    net.may_bypass |= box.type == BYPASSED
    box.hang()
    wait_until(lambda: net.steer.box_states()[box.name] == "dead", f"{box} to be found dead")
    net.steer.wait_for_quiet()
    yield
    box.wake(release=net.steer.box_states().get(box.name) == "dead")


@contextmanager
def unplug_a_box(net: RandomNetwork, rng: Random) -> Iterator[None]:
    box = rng.choice(net.boxes)
    port = rng.choice(list(box.ports.values()))
    net.may_bypass |= box.type == BYPASSED
    port.down()
    yield
    port.up()


@contextmanager
def cut_a_link(net: RandomNetwork, rng: Random) -> Iterator[None]:
    end = rng.choice(net.lab.links).a
    end.down()
    yield
    end.up()


@contextmanager
def kill_a_switch(net: RandomNetwork, rng: Random) -> Iterator[None]:
    ovs = rng.choice(net.lab.switches).ovs
    net.may_bypass = True
    ovs.kill()
    yield
    ovs.restart()


@contextmanager
def disconnect_a_switch(net: RandomNetwork, rng: Random) -> Iterator[None]:
    switch = rng.choice(net.lab.switches)
    net.may_bypass = True
    switch.disconnect()
    yield
    switch.connect()


@contextmanager
def kill_the_daemon(net: RandomNetwork, rng: Random) -> Iterator[None]:
    """In the middle of a step's first change, which must be made wholly or not at all."""
    old = [service.chain for service in net.services]
    delay = rng.uniform(0, 1)
    with ThreadPoolExecutor(1) as pool:
        change = pool.submit(reorder_chains, net, rng)
        time.sleep(delay)
        net.steer.kill()
        try:
            change.result()
            answered = True
        except (OSError, HTTPException):
            answered = False
    net.steer.start()
    if not answered:
        wait_until(lambda: not net.steer.get("status").get("rollout"), "the change to end", 90)
        new = [service.asked for service in net.services]
        found = [tuple(hop if isinstance(hop, str) else hop["type"]
                       for hop in net.steer.get(f"policies/{service.name}").get("via", ()))
                 for service in net.services]
        if found not in (old, new):
            raise AssertionError(f"the change from {old} to {new} has left {found}")
        net.tally["interrupted changes " + ("undone" if found == old else "finished")] += 1
        for service, chain in zip(net.services, found):
            service.follow(chain)
    yield


@contextmanager
def change_the_encapsulation(net: RandomNetwork, rng: Random) -> Iterator[None]:
    net.encap = rng.choice([encap for encap in ENCAPS if encap != net.encap])
    net.may_bypass = True
    net.steer.options = net.options()
    net.steer.restart()
    yield


#: These start a new daemon, and so would hide a leak.
RESTARTS: tuple[Fault, ...] = (kill_the_daemon, change_the_encapsulation)
FAULTS: tuple[Fault, ...] = (
    no_fault, hang_a_box, unplug_a_box, cut_a_link, kill_a_switch, disconnect_a_switch)
#: Those that can begin whatever else is wrong.
SECOND_FAULTS: tuple[Fault, ...] = (unplug_a_box, cut_a_link)
