"""Callers at a post office leave if no clerk is free before their patience ends."""

import itertools
import math
import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 60.0  # minutes
SHOWN = 40.0  # minutes that are told in full


def caller(
    env: simpy.Environment, number: int, clerks: simpy.Resource, waits: list[float]
) -> ProcessGenerator:
    arrived = env.now
    patience = random.uniform(1, 5)
    with clerks.request() as turn:
        if turn in (yield turn | env.timeout(patience)):
            waits.append(env.now - arrived)
            yield env.timeout(random.triangular(2, 9, 4))
            if env.now < SHOWN:
                print(f"{env.now:6.2f} caller {number} has posted a parcel")
        elif env.now < SHOWN:
            print(f"{env.now:6.2f} caller {number} leaves after {patience:.2f}")


def street(env: simpy.Environment, clerks: simpy.Resource, waits: list[float]) -> ProcessGenerator:
    for number in itertools.count(1):
        env.process(caller(env, number, clerks, waits))
        yield env.timeout(random.expovariate(1 / 2.2))


def main(length: float) -> None:
    random.seed(1840)
    env = simpy.Environment()
    clerks = simpy.Resource(env, 2)
    waits: list[float] = []
    env.process(street(env, clerks, waits))
    env.run(until=length)
    print(f"{len(waits)} reached a clerk, after {math.fsum(waits)} minutes of waiting in all")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
