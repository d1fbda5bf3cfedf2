"""Looms stop when a thread snaps, and take the one fitter away from his routine oiling."""

import random
import sys

import simpy
from simpy.events import ProcessGenerator
from simpy.resources.resource import Preempted

LENGTH = 2400.0  # minutes
SHOWN = 600.0  # minutes that are told in full


class Loom:
    def __init__(self, env: simpy.Environment, rng: random.Random, fitter: simpy.PreemptiveResource) -> None:
        self.env = env
        self.random = rng
        self.fitter = fitter
        self.yards = 0
        self.stopped = False
        weaving = env.process(self.weave())
        env.process(self.wear(weaving))

    def weave(self) -> ProcessGenerator:
        while True:
            left = self.random.lognormvariate(2.0, 0.25)
            while True:
                began = self.env.now
                try:
                    yield self.env.timeout(left)
                    break
                except simpy.Interrupt:
                    left -= self.env.now - began
                self.stopped = True
                with self.fitter.request(priority=1) as visit:
                    yield visit
                    yield self.env.timeout(self.random.gammavariate(3, 5))
                self.stopped = False
            self.yards += 1

    def wear(self, weaving: simpy.Process) -> ProcessGenerator:
        while True:
            yield self.env.timeout(self.random.weibullvariate(200, 1.5))
            if not self.stopped:
                weaving.interrupt()


def oil(env: simpy.Environment, fitter: simpy.PreemptiveResource) -> ProcessGenerator:
    while True:
        left = 40.0
        while True:
            try:
                with fitter.request(priority=2) as job:
                    yield job
                    yield env.timeout(left)
                break
            except simpy.Interrupt as interrupt:
                assert isinstance(interrupt.cause, Preempted) and interrupt.cause.usage_since is not None
                left -= env.now - interrupt.cause.usage_since
            if env.now < SHOWN:
                print(f"{env.now:5.1f} the fitter is called away with {left:.1f} to go")
        if env.now < SHOWN:
            print(f"{env.now:5.1f} a round of oiling is done")


def main(length: float) -> None:
    rng = random.Random(1785)
    env = simpy.Environment()
    fitter = simpy.PreemptiveResource(env, 1)
    looms = [Loom(env, rng, fitter) for _ in range(6)]
    env.process(oil(env, fitter))
    env.run(until=length)
    for number, loom in enumerate(looms):
        print(f"loom {number} wove {loom.yards} yards")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
