"""Parties queue for ferry tickets each morning, and all who wait for a sailing leave when it sells out."""

import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 2880.0  # minutes
SHOWN = 2880.0  # minutes that are told in full


class Sailing:
    def __init__(self, env: simpy.Environment, island: str) -> None:
        self.island = island
        self.seats = 60
        self.full = env.event()


class Quay:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.random = random.Random(1851)
        self.kiosk = simpy.Resource(env, 1)
        self.sold = 0
        self.turned_away = 0

    def party(self, sailing: Sailing, size: int) -> ProcessGenerator:
        with self.kiosk.request() as turn:
            if turn not in (yield turn | sailing.full):
                self.turned_away += size
                return
            yield self.env.timeout(1.5)
            seats = min(size, sailing.seats)
            sailing.seats -= seats
            self.sold += seats
            if sailing.seats == 0 and not sailing.full.triggered:
                sailing.full.succeed()
                if self.env.now < SHOWN:
                    print(
                        f"{self.env.now:6.1f} {sailing.island} is full; {len(self.kiosk.queue)} in the queue"
                    )

    def mornings(self) -> ProcessGenerator:
        while True:
            next_day = self.env.timeout(1440)
            sailings = [Sailing(self.env, island) for island in ["Skerry", "Holm", "Long Isle"]]
            for _ in range(110):
                yield self.env.timeout(self.random.expovariate(1.0))
                sailing = self.random.choice(sailings)
                if sailing.seats > 0:
                    self.env.process(self.party(sailing, self.random.randint(1, 5)))
            yield next_day


def main(length: float) -> None:
    env = simpy.Environment()
    quay = Quay(env)
    env.process(quay.mornings())
    env.run(until=length)
    print(f"{quay.sold} seats sold, {quay.turned_away} people left the queue")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
