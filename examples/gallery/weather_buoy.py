"""A buoy's readings reach the shore after a delay, and are then broadcast to ships with small inboxes."""

import itertools
import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 150.0  # minutes
SHOWN = 100.0  # minutes that are told in full


def transmit(env: simpy.Environment, reading: tuple[int, float], shore: simpy.Store) -> ProcessGenerator:
    yield env.timeout(random.randint(2, 14))
    shore.put(reading)


def buoy(env: simpy.Environment, shore: simpy.Store) -> ProcessGenerator:
    for number in itertools.count(1):
        env.process(transmit(env, (number, env.now), shore))
        yield env.timeout(8)


def coastguard(env: simpy.Environment, shore: simpy.Store, inboxes: list[simpy.Store]) -> ProcessGenerator:
    while True:
        reading = yield shore.get()
        yield env.all_of(inbox.put(reading) for inbox in inboxes)


def ship(env: simpy.Environment, name: str, inbox: simpy.Store, until: float) -> ProcessGenerator:
    stalest = 0.0
    while env.now < until:
        number, taken = yield inbox.get()
        stalest = max(stalest, env.now - taken)
        if env.now < SHOWN:
            print(f"{env.now:3} the {name} reads report {number}, taken at {taken}")
        yield env.timeout(random.randint(1, 13))
    print(f"the {name} docks at {env.now}; its stalest report was {stalest:.0f} minutes old")


def main(length: float) -> None:
    random.seed(1861)
    env = simpy.Environment()
    shore = simpy.Store(env)
    names = ["trawler", "coaster", "yacht"]
    inboxes = [simpy.Store(env, 1) for _ in names]
    ships = [env.process(ship(env, name, inbox, length)) for name, inbox in zip(names, inboxes, strict=True)]
    env.process(buoy(env, shore))
    env.process(coastguard(env, shore, inboxes))
    env.run(until=env.any_of(ships))


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
