"""Gritters load from a barn of road salt, and a foreman orders a barge when it runs low."""

import itertools
import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 600.0  # minutes
SHOWN = 400.0  # minutes that are told in full


class Yard:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.random = random.Random(1963)
        self.loaders = simpy.Resource(env, 2)
        self.barn = simpy.Container(env, 120, init=70)
        self.minutes_lost = 0.0

    def gritter(self, number: int) -> ProcessGenerator:
        tonnes = self.random.uniform(6, 12)
        arrived = self.env.now
        with self.loaders.request() as loader:
            yield loader
            yield self.barn.get(tonnes)
            self.minutes_lost += self.env.now - arrived
            yield self.env.timeout(tonnes / 0.8)
        if self.env.now < SHOWN:
            print(f"{self.env.now:5.1f} gritter {number} leaves with {tonnes:.1f} t")

    def barge(self) -> ProcessGenerator:
        yield self.env.timeout(self.random.gauss(60, 5))
        tonnes = self.barn.capacity - self.barn.level
        yield self.barn.put(tonnes)
        if self.env.now < SHOWN:
            print(f"{self.env.now:5.1f} the barge lands {tonnes:.1f} t")

    def foreman(self) -> ProcessGenerator:
        while True:
            if self.barn.level < 30:
                yield self.env.process(self.barge())
            yield self.env.timeout(15)

    def gate(self) -> ProcessGenerator:
        for number in itertools.count(1):
            yield self.env.timeout(self.random.expovariate(1 / 14))
            self.env.process(self.gritter(number))


def main(length: float) -> None:
    env = simpy.Environment()
    yard = Yard(env)
    env.process(yard.foreman())
    env.process(yard.gate())
    env.run(until=length)
    print(f"{yard.minutes_lost} minutes lost, {float(yard.barn.level)} t left")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
