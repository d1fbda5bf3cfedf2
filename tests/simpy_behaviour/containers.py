"""The stories of containers.rs, on SimPy."""

import simpy
from story import Steps, Story


def a_get_waits_until_all_of_its_amount_is_there(s: Story) -> Steps:
    butt = simpy.Container(s, 10, 1)
    for delay in [1, 2, 3]:
        s.after(delay, lambda: butt.put(1.5))
    yield butt.get(4)
    s.say(f"{butt.level:g} left")


def a_put_waits_until_all_of_its_amount_fits(s: Story) -> Steps:
    butt = simpy.Container(s, 10, 8)
    for delay in [1, 2]:
        s.after(delay, lambda: butt.get(2))
    yield butt.put(5)
    s.say(f"{butt.level} of {butt.capacity}")


def a_small_get_does_not_pass_a_large_one_and_one_put_may_serve_both(s: Story) -> Steps:
    def draw(amount: int) -> Steps:
        yield butt.get(amount)
        s.say(amount)

    butt = simpy.Container(s, init=2)
    for amount in [5, 1]:
        s.process(draw(amount))
    yield s.timeout(1)
    s.say(f"{len(butt.get_queue)} gets, {len(butt.put_queue)} puts")
    yield butt.put(4)


def a_put_of_nothing_is_refused(s: Story) -> Steps:
    yield simpy.Container(s, 10, 5).put(0)


def a_negative_get_is_refused(s: Story) -> Steps:
    yield simpy.Container(s, 10, 5).get(-2)


def a_container_needs_a_positive_capacity(s: Story) -> Steps:
    yield simpy.Container(s, 0).get(1)


def a_container_cannot_start_overfull(s: Story) -> Steps:
    yield simpy.Container(s, 10, 11).get(1)


def a_container_cannot_start_below_empty(s: Story) -> Steps:
    yield simpy.Container(s, 10, -1).get(1)
