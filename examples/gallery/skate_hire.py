"""Skaters wait a while for boots that fit, from a filter store."""

import itertools
import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 180.0  # minutes
SHOWN = 120.0  # minutes that are told in full


class Rink:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.random = random.Random(1876)
        self.rack = simpy.FilterStore(env)
        self.rack.items = [36, 38, 38, 39, 40, 40, 41, 42, 42, 43, 44, 46]
        self.hires = 0
        self.lost = 0

    def skater(self, number: int, foot: int) -> ProcessGenerator:
        with self.rack.get(lambda size: foot <= size <= foot + 1) as boots:
            done = yield boots | self.env.timeout(10)
        if boots not in done:
            self.lost += 1
            if self.env.now < SHOWN:
                print(f"{self.env.now:5.1f} skater {number} finds nothing in size {foot}")
            return
        self.hires += 1
        if self.env.now < SHOWN:
            print(f"{self.env.now:5.1f} skater {number}, size {foot}, takes a {done[boots]}")
        yield self.env.timeout(20 + 40 * self.random.betavariate(2, 3))
        yield self.rack.put(done[boots])

    def turnstile(self) -> ProcessGenerator:
        for number in itertools.count(1):
            yield self.env.timeout(self.random.expovariate(1 / 3.5))
            self.env.process(self.skater(number, self.random.randint(36, 45)))


def main(length: float) -> None:
    env = simpy.Environment()
    rink = Rink(env)
    env.process(rink.turnstile())
    env.run(until=length)
    print(f"{rink.hires} hires, {rink.lost} lost; on the rack: {rink.rack.items}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
