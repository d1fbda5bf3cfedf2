"""A cable car leaves when it is full or due, unless a gust interrupts the boarding."""

import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 400.0  # minutes
SHOWN = 300.0  # minutes that are told in full


class Station:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.random = random.Random(1908)
        self.arrival = env.event()
        self.departure = env.event()
        self.waiting = 0
        self.minutes_waited = 0.0

    def walker(self) -> ProcessGenerator:
        arrived = self.env.now
        self.waiting += 1
        self.arrival.succeed()
        self.arrival = self.env.event()
        left = yield self.departure
        self.minutes_waited += left - arrived

    def board(self) -> ProcessGenerator:
        due = self.env.timeout(15)
        while self.waiting < 8:
            if due in (yield due | self.arrival):
                return "on time"
        return "full"

    def car(self) -> ProcessGenerator:
        while True:
            try:
                why = yield from self.board()
            except simpy.Interrupt as gale:
                if self.env.now < SHOWN:
                    print(f"{self.env.now:3} a gust of {gale.cause} knots: boarding starts again")
                continue
            if self.env.now < SHOWN:
                print(f"{self.env.now:3} the car leaves {why} with {self.waiting}")
            self.waiting = 0
            self.departure.succeed(self.env.now)
            self.departure = self.env.event()

    def wind(self, car: simpy.Process) -> ProcessGenerator:
        while True:
            yield self.env.timeout(self.random.randint(20, 120))
            car.interrupt(self.random.randint(35, 60))

    def path(self) -> ProcessGenerator:
        while True:
            yield self.env.timeout(self.random.randint(0, 4))
            self.env.process(self.walker())


def main(length: float) -> None:
    env = simpy.Environment()
    station = Station(env)
    car = env.process(station.car())
    env.process(station.wind(car))
    env.process(station.path())
    env.run(until=length)
    print(f"walkers waited {station.minutes_waited} minutes in all")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
