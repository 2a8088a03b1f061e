"""What goes wrong. Each fault lasts as long as its block, and may begin during another."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPException
from random import Random
from typing import Callable, ContextManager, Iterator

from ..waiting import wait_until
from .edits import reorder_chains
from .world import BYPASSED, ENCAPS, World

Fault = Callable[[World, Random], ContextManager[None]]


@contextmanager
def no_fault(world: World, chance: Random) -> Iterator[None]:
    yield


@contextmanager
def hang_a_box(world: World, chance: Random) -> Iterator[None]:
    """It keeps frames for longer than it may, so changes wait until it is known to be dead."""
    box = chance.choice(world.boxes)
    world.may_bypass |= box.type == BYPASSED
    box.hang()
    wait_until(lambda: world.steer.box_states()[box.name] == "dead", f"{box} to be found dead")
    world.steer.wait_for_quiet()
    yield
    box.wake(release=world.steer.box_states().get(box.name) == "dead")


@contextmanager
def unplug_a_box(world: World, chance: Random) -> Iterator[None]:
    box = chance.choice(world.boxes)
    port = chance.choice(list(box.ports.values()))
    world.may_bypass |= box.type == BYPASSED
    port.down()
    yield
    port.up()


@contextmanager
def cut_a_link(world: World, chance: Random) -> Iterator[None]:
    end = chance.choice(world.lab.links).a
    end.down()
    yield
    end.up()


@contextmanager
def kill_a_switch(world: World, chance: Random) -> Iterator[None]:
    ovs = chance.choice(world.lab.switches).ovs
    world.may_bypass = True
    ovs.kill()
    yield
    ovs.restart()


@contextmanager
def disconnect_a_switch(world: World, chance: Random) -> Iterator[None]:
    switch = chance.choice(world.lab.switches)
    world.may_bypass = True
    switch.disconnect()
    yield
    switch.connect()


@contextmanager
def kill_the_daemon(world: World, chance: Random) -> Iterator[None]:
    """In the middle of a step's first change, which must be made wholly or not at all."""
    old = [route.chain for route in world.routes]
    delay = chance.uniform(0, 1)
    with ThreadPoolExecutor(1) as pool:
        change = pool.submit(reorder_chains, world, chance)
        time.sleep(delay)
        world.steer.kill()
        try:
            change.result()
            answered = True
        except (OSError, HTTPException):
            answered = False
    world.steer.start()
    if not answered:
        wait_until(lambda: not world.steer.get("status").get("rollout"), "the change to end", 90)
        new = [route.asked for route in world.routes]
        found = [tuple(hop if isinstance(hop, str) else hop["type"]
                       for hop in world.steer.get(f"policies/{route.name}").get("via", ()))
                 for route in world.routes]
        if found not in (old, new):
            raise AssertionError(f"the change from {old} to {new} has left {found}")
        world.tally["interrupted changes " + ("undone" if found == old else "finished")] += 1
        for route, chain in zip(world.routes, found):
            route.follow(chain)
    yield


@contextmanager
def change_the_encapsulation(world: World, chance: Random) -> Iterator[None]:
    world.encap = chance.choice([encap for encap in ENCAPS if encap != world.encap])
    world.may_bypass = True
    world.steer.options = world.options()
    world.steer.restart()
    yield


#: These start a new daemon, and so would hide a leak.
RESTARTS: tuple[Fault, ...] = (kill_the_daemon, change_the_encapsulation)
FAULTS: tuple[Fault, ...] = (
    no_fault, hang_a_box, unplug_a_box, cut_a_link, kill_a_switch, disconnect_a_switch)
#: Those that can begin whatever else is wrong.
SECOND_FAULTS: tuple[Fault, ...] = (unplug_a_box, cut_a_link)
