"""Tenants share the washers of a launderette; each wash is a process that its tenant waits for."""

import itertools
import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 300.0  # minutes
SHOWN = 200.0  # minutes that are told in full
PROGRAMMES = [("quick", 20), ("cotton", 45), ("wool", 35)]


class Launderette:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.random = random.Random(1949)
        self.washers = simpy.Resource(env, 3)
        self.litres = 0

    def wash(self, minutes: int) -> ProcessGenerator:
        yield self.env.timeout(minutes)
        return self.random.randint(30, 60)

    def tenant(self, flat: int) -> ProcessGenerator:
        programme, minutes = self.random.choice(PROGRAMMES)
        washer = self.washers.request()
        yield washer
        if self.env.now < SHOWN:
            print(f"{self.env.now:3} flat {flat} starts a {programme} wash")
        litres = yield self.env.process(self.wash(minutes))
        self.litres += litres
        yield self.washers.release(washer)
        if self.env.now < SHOWN:
            print(f"{self.env.now:3} flat {flat} used {litres} l; {len(self.washers.queue)} waiting")

    def stairs(self) -> ProcessGenerator:
        for flat in itertools.count(1):
            self.env.process(self.tenant(flat))
            yield self.env.timeout(5 * self.random.randint(0, 5))


def main(length: float) -> None:
    env = simpy.Environment()
    launderette = Launderette(env)
    env.process(launderette.stairs())
    env.run(until=length)
    print(f"{launderette.litres} litres, {launderette.washers.count} washers running")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
