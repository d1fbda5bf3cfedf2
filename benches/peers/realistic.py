"""The workloads that are shaped like real models, on SimPy. README.md defines them."""

import math
import random
import sys
from collections.abc import Callable, Generator
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]

PATIENTS = 120
CAPACITIES = {"clinic": [1, 2, 3], "shop": [], "calls": [4], "assembly": [1, 1, 1]}


class Model:
    def __init__(self, workload: str, seed: int) -> None:
        self.env, self.random = simpy.Environment(), random.Random(seed)
        self.resources = [simpy.Resource(self.env, units) for units in CAPACITIES[workload]]
        self.count, self.total = 0, 0.0

    def hold(self, mean: float) -> simpy.Timeout:
        return self.env.timeout(self.random.expovariate(1 / mean))

    def record(self, value: float) -> None:
        self.count += 1
        self.total += value

    def source(self, count: int, gap: float, process: Callable[[], Process]) -> Process:
        for _ in range(count):
            yield self.hold(gap)
            self.env.process(process())

    def patient(self) -> Process:
        arrived = self.env.now
        for staff, mean in zip(self.resources, (3.0, 8.0, 12.0), strict=True):
            with staff.request() as request:
                yield request
                yield self.hold(mean)
        self.record(self.env.now - arrived)

    def caller(self) -> Process:
        called = self.env.now
        with self.resources[0].request() as request:
            result = yield request | self.hold(2.0)
            self.record(self.env.now - called)
            if request in result:
                yield self.hold(4.0)

    def part(self, station: simpy.Resource) -> Process:
        with station.request() as request:
            yield request
            yield self.hold(0.7)

    def order(self) -> Process:
        placed = self.env.now
        yield self.env.all_of([self.env.process(self.part(station)) for station in self.resources])
        self.record(self.env.now - placed)


class Shop:
    def __init__(self, model: Model, parts: int) -> None:
        self.model, self.env, self.parts = model, model.env, parts
        self.fitter = simpy.PreemptiveResource(self.env)
        self.broken = [False] * 10
        for number in range(10):
            self.env.process(self.wear(number, self.env.process(self.machine(number))))
        self.env.process(self.odd_jobs())

    def machine(self, number: int) -> Process:
        model, env = self.model, self.env
        while model.count < self.parts:
            began = since = env.now
            left = model.random.uniform(8.0, 12.0)
            while True:
                try:
                    yield env.timeout(left)
                    break
                except simpy.Interrupt:
                    left = max(left - (env.now - since), 0.0)
                self.broken[number] = True
                with self.fitter.request(priority=1) as request:
                    yield request
                    yield model.hold(6.0)
                self.broken[number], since = False, env.now
            model.record(env.now - began)
        raise simpy.core.StopSimulation(None)

    def wear(self, number: int, machine: simpy.Process) -> Process:
        while True:
            yield self.model.hold(100.0)
            if not self.broken[number]:
                machine.interrupt()

    def odd_jobs(self) -> Process:
        while True:
            try:
                with self.fitter.request(priority=2) as request:
                    yield request
                    yield self.env.timeout(30.0)
            except simpy.Interrupt:
                pass


def main(workload: str, size: int) -> None:
    runs, size = (math.ceil(size / PATIENTS), PATIENTS) if workload == "clinic" else (1, size)
    count, total = 0, 0.0
    for seed in range(1, runs + 1):
        model = Model(workload, seed)
        sources = {
            "clinic": (5.0, model.patient),
            "calls": (1.0, model.caller),
            "assembly": (1.0, model.order),
        }
        if workload == "shop":
            Shop(model, size)
        else:
            model.env.process(model.source(size, *sources[workload]))
        model.env.run()
        count, total = count + model.count, total + model.total
    print(count, total / count)


if __name__ == "__main__":
    main(sys.argv[1], int(float(sys.argv[2])))
