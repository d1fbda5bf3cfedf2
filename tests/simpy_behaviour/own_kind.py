"""The stories of own_kind.rs, on SimPy."""

import simpy
from simpy.resources.base import BaseResource, Get, Put
from story import Steps, Story, show


class Boat(Put["Lock"]):
    def __init__(self, lock: "Lock", length: int) -> None:
        self.length = length
        super().__init__(lock)


class Lock(BaseResource[Boat, Get["Lock"]]):
    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env, 20)
        self.boats: list[int] = []

    def _do_put(self, event: Boat) -> bool:
        if sum(self.boats) + event.length <= self.capacity:
            self.boats = sorted([*self.boats, event.length])
            event.succeed()
        return True

    def _do_get(self, event: Get["Lock"]) -> bool:
        if self.boats:
            event.succeed(self.boats.pop())
        return event.triggered


def a_stock_decides_who_is_served_and_with_what(s: Story) -> Steps:
    def enter(boat: int) -> Steps:
        yield Boat(lock, boat)
        s.say(f"{boat} in")

    lock = Lock(s)
    for boat in [8, 15, 11, 6, 1]:
        s.process(enter(boat))
    for _ in range(5):
        yield s.timeout(1)
        s.say(f"{(yield Get(lock))} out")


def gets_from_a_stock_join_conditions_and_can_be_cancelled(s: Story) -> Steps:
    lock = Lock(s)
    s.after(3, lambda: Boat(lock, 7))
    for _ in range(2):
        with Get(lock) as boat:
            s.say(show((yield boat | s.timeout(2)), boat))
