"""A chef takes the most urgent order, cooks its dishes side by side, and starts a burnt one again."""

import itertools
import random
import sys

import simpy
from simpy.events import ProcessGenerator

LENGTH = 300.0  # minutes
SHOWN = 240.0  # minutes that are told in full


class Burnt(Exception):
    pass


class Kitchen:
    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.random = random.Random(1903)
        self.orders = simpy.PriorityStore(env)
        self.hobs = simpy.Resource(env, 3)
        self.takings = 0

    def fry(self) -> ProcessGenerator:
        with self.hobs.request() as hob:
            yield hob
            yield self.env.timeout(self.random.randint(3, 9))
            if self.random.random() < 0.15:
                raise Burnt("a dish is burnt")

    def dish(self, table: int) -> ProcessGenerator:
        while True:
            try:
                yield self.env.process(self.fry())
                return self.random.randint(8, 25)
            except Burnt as mishap:
                if self.env.now < SHOWN:
                    print(f"{self.env.now:3} table {table}: {mishap}")

    def meal(self, table: int) -> ProcessGenerator:
        dishes = [self.env.process(self.dish(table)) for _ in range(self.random.randint(1, 5))]
        prices = yield self.env.all_of(dishes)
        return sum(prices.values())

    def chef(self) -> ProcessGenerator:
        while True:
            table = (yield self.orders.get()).item
            meal = self.env.process(self.meal(table))
            while meal not in (yield meal | self.env.timeout(12)):
                if self.env.now < SHOWN:
                    print(f"{self.env.now:3} table {table} gets more bread")
            bill = yield meal
            self.takings += bill
            if self.env.now < SHOWN:
                print(f"{self.env.now:3} table {table} is served, for {bill}")

    def waiter(self) -> ProcessGenerator:
        for table in itertools.count(1):
            yield self.orders.put(simpy.PriorityItem(self.random.randint(1, 3), table))
            yield self.env.timeout(self.random.randint(0, 28))


def main(length: float) -> None:
    env = simpy.Environment()
    kitchen = Kitchen(env)
    env.process(kitchen.chef())
    env.process(kitchen.waiter())
    env.run(until=length)
    print(f"takings {kitchen.takings}, {len(kitchen.orders.items)} orders on the rail")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)
