"""The stories of interrupts.rs, on SimPy."""

import simpy
from story import Steps, Story


def an_interrupt_ends_a_wait_and_gives_its_cause(s: Story) -> Steps:
    s.interrupt_me(2, "the phone")
    yield from s.attempt(s.timeout(3))
    yield from s.attempt(s.timeout(3))


def interrupts_in_one_instant_arrive_in_order(s: Story) -> Steps:
    def sleep() -> Steps:
        for _ in range(4):
            yield from s.attempt(s.timeout(5))

    sleeper = s.process(sleep())
    yield s.timeout(1)
    for cause in ["a dog", "a lorry", "a bell"]:
        sleeper.interrupt(cause)


def an_interrupt_comes_before_an_event_triggered_earlier_in_that_instant(s: Story) -> Steps:
    def wait() -> Steps:
        yield from s.attempt(parcel)
        yield from s.attempt(parcel)

    parcel = s.event()
    waiter = s.process(wait())
    yield s.timeout(1)
    parcel.succeed()
    waiter.interrupt("the phone")


def an_interrupt_comes_before_a_hold_of_nothing(s: Story) -> Steps:
    def doze() -> Steps:
        for _ in range(3):
            yield from s.attempt(s.timeout(0))

    dozer = s.process(doze())
    dozer.interrupt("a dog")
    dozer.interrupt("a bell")
    yield from ()


def a_new_process_starts_before_it_is_interrupted(s: Story) -> Steps:
    def wait() -> Steps:
        s.say("started")
        yield from s.attempt(s.event())

    s.process(wait()).interrupt("second thoughts")
    yield from ()


def interrupts_still_due_when_a_process_ends_are_dropped(s: Story) -> Steps:
    sleeper = s.process(s.attempt(s.timeout(5)))
    sleeper.interrupt("a dog")
    sleeper.interrupt("a bell")
    yield sleeper
    s.say("up")


def a_finished_process_cannot_be_interrupted(s: Story) -> Steps:
    errand = s.errand(1, "milk")
    yield s.timeout(2)
    errand.interrupt("and eggs")


def a_process_cannot_interrupt_itself(s: Story) -> Steps:
    s.me.interrupt("a thought")
    yield from ()


def an_interrupt_outside_any_region_ends_the_run(s: Story) -> Steps:
    s.interrupt_me(1, "the phone")
    yield s.timeout(2)
    s.say("never")


def an_uncaught_interrupt_reaches_the_parent_as_a_failure(s: Story) -> Steps:
    errand = s.errand(5, "milk")
    errand.interrupt("rain")
    try:
        yield errand
    except simpy.Interrupt as interrupt:
        s.say(interrupt.cause)


def the_end_of_an_abandoned_child_does_not_wake_the_parent(s: Story) -> Steps:
    s.interrupt_me(1, "the phone")
    yield from s.attempt(s.errand(2, "milk"))
    yield from s.attempt(s.timeout(5))


def an_interrupted_parent_can_wait_for_its_child_again(s: Story) -> Steps:
    s.interrupt_me(1, "the phone")
    errand = s.errand(2, "milk")
    yield from s.attempt(errand)
    s.say((yield errand))


def a_borrowed_condition_survives_an_interrupt(s: Story) -> Steps:
    s.interrupt_me(2, "the phone")
    both = s.timeout(1) & s.timeout(3)
    yield from s.attempt(both)
    yield from s.attempt(both)


def the_innermost_region_catches_first(s: Story) -> Steps:
    s.interrupt_me(1, "a dog")
    s.interrupt_me(2, "a bell")
    try:
        yield from s.attempt(s.timeout(5))
        yield s.timeout(5)
    except simpy.Interrupt as interrupt:
        s.say(f"outer: {interrupt.cause}")
