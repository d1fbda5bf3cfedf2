"""The stories of ties.rs, on SimPy."""

from collections.abc import Callable

import simpy
from story import Steps, Story, show

LAGS = [None, 0, 1]


def at_two(s: Story, lag: int | None, action: Callable[..., object], *arguments: object) -> None:
    def steps() -> Steps:
        for delay in [2] if lag is None else [1.5, 0.5] + [0] * lag:
            yield s.timeout(delay)
        action(*arguments)

    s.process(steps())


def an_item_that_ties_with_the_timeout_is_received_or_stays(s: Story) -> Steps:
    for lag in LAGS:
        shelf = simpy.Store(s, 1)
        at_two(s, lag, shelf.put, 7)
        yield s.timeout(1)
        with shelf.get() as get:
            got = show((yield get | s.timeout(1)), get)
        yield s.timeout(8)
        s.say(f"got {got}, left {shelf.items}")


def an_item_that_is_there_beats_a_timeout_of_nothing(s: Story) -> Steps:
    shelf = simpy.Store(s, 1)
    shelf.items = [7]
    get = shelf.get()
    s.say(show((yield get | s.timeout(0)), get))


def a_put_that_ties_with_the_timeout_goes_in_or_is_handed_back(s: Story) -> Steps:
    for lag in LAGS:
        shelf = simpy.Store(s, 1)
        shelf.items = [1]
        at_two(s, lag, shelf.get)
        yield s.timeout(1)
        with shelf.put(7) as put:
            yield put | s.timeout(1)
        kept = 0 if put.triggered else 7
        yield s.timeout(8)
        s.say(f"kept {kept}, left {shelf.items}")


def a_put_that_went_in_too_late_for_the_condition_hands_nothing_back(s: Story) -> Steps:
    shelf = simpy.Store(s, 1)
    shelf.items = [1]
    at_two(s, None, shelf.get)
    yield s.timeout(1)
    put = shelf.put(7)
    if put not in (yield put | s.timeout(1)):
        s.say(f"timed out, yet {shelf.items}")


def a_unit_that_ties_with_the_timeout_is_used_or_passed_on(s: Story) -> Steps:
    for lag in LAGS:
        till = simpy.Resource(s)
        grant = till.request()
        yield grant
        at_two(s, lag, till.release, grant)
        s.visitor("Cy", till, 1.5, 1)
        yield s.timeout(1)
        with till.request() as place:
            s.say("Ben in" if place in (yield place | s.timeout(1)) else "Ben leaves")
        yield s.timeout(8)


def a_free_unit_beats_a_timeout_of_nothing(s: Story) -> Steps:
    till = simpy.Resource(s)
    with till.request() as place:
        if place in (yield place | s.timeout(0)):
            s.say(f"{till.count} in")
