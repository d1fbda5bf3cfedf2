"""The stories of processes.rs, on SimPy."""

import simpy
from simpy.util import start_delayed, subscribe_at
from story import Mishap, Steps, Story


def a_new_process_starts_after_its_parent_waits_and_before_normal_events(s: Story) -> Steps:
    def child() -> Steps:
        s.say("child")
        yield from ()

    s.timeout(0).callbacks.append(lambda _: s.say("timeout"))
    s.process(child())
    s.say("parent")
    yield from ()


def a_process_is_alive_until_it_returns(s: Story) -> Steps:
    errand = s.errand(2, "milk")
    for _ in range(3):
        s.say(errand.is_alive)
        yield s.timeout(1.5)


def a_process_gives_its_result_to_early_and_late_waiters(s: Story) -> Steps:
    errand = s.errand(2, "milk")
    s.listener("Ada", errand)
    s.say((yield errand))
    yield s.timeout(1)
    s.say((yield errand))


def the_end_of_a_process_is_an_event_of_its_own(s: Story) -> Steps:
    errand = s.errand(2, "milk")
    s.after(2, lambda: s.say("clock strikes"))
    s.say((yield errand))


def a_late_waiter_in_the_instant_of_the_end_waits_for_its_event(s: Story) -> Steps:
    errand = s.errand(2, "milk")
    yield s.timeout(1)
    s.after(1, lambda: s.say("clock strikes"))
    yield s.timeout(1)
    s.say((yield errand))


def a_process_can_return_an_error_as_a_value(s: Story) -> Steps:
    s.say((yield s.after(0, lambda: Mishap("no milk"))))


def there_is_an_active_process_only_inside_one(s: Story) -> Steps:
    s.timeout(1).callbacks.append(lambda _: s.say(s.active_process is not None))
    child = s.after(0, lambda: s.active_process)
    s.say((yield child) is child)


def a_process_is_named_after_its_function(s: Story) -> Steps:
    def kettle() -> Steps:
        yield s.timeout(1)

    s.say(s.process(kettle()).name)
    yield from ()


def a_delayed_start_gives_the_process_when_it_starts(s: Story) -> Steps:
    def bake() -> Steps:
        s.say("oven on")
        return (yield s.timeout(2, "bread"))

    starter = start_delayed(s, bake(), 3)
    s.after(3, lambda: s.say("clock strikes"))
    baking = yield starter
    s.say("started")
    s.say((yield baking))


def a_negative_delay_of_a_start_is_refused(s: Story) -> Steps:
    yield start_delayed(s, s.attempt(s.timeout(1)), -2)


def a_subscriber_is_interrupted_with_the_value(s: Story) -> Steps:
    subscribe_at(s.errand(2, "milk"))
    subscribe_at(s.timeout(3, "tea"))
    chores = s.timeout(5)
    while not chores.processed:
        try:
            yield chores
        except simpy.Interrupt as interrupt:
            s.say(interrupt.args[0][1])
    s.say("chores done")


def a_subscriber_that_also_waits_for_the_event_goes_on_before_the_interrupt(s: Story) -> Steps:
    def child() -> Steps:
        s.say("child")
        yield from ()

    bell = s.timeout(2, "ding")
    subscribe_at(bell)
    s.say((yield bell))
    s.process(child())
    try:
        yield s.timeout(1)
    except simpy.Interrupt:
        s.say(True)


def a_subscriber_that_has_ended_is_left_alone(s: Story) -> Steps:
    subscribe_at(s.errand(2, "milk"))
    s.after(3, lambda: s.say("quiet"))
    yield from ()


def subscribing_at_a_finished_process_is_refused(s: Story) -> Steps:
    errand = s.errand(1, "milk")
    yield s.timeout(2)
    subscribe_at(errand)
