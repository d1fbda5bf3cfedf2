"""The stories of failures.rs, on SimPy."""

import simpy
from story import Mishap, Steps, Story


def a_failed_event_reaches_every_waiter(s: Story) -> Steps:
    power = s.event()
    s.process(s.risk(power))
    s.after(2, lambda: power.fail(Mishap("blackout")))
    yield from s.risk(power)


def a_failure_that_nobody_waits_for_ends_the_run(s: Story) -> Steps:
    yield s.timeout(1)
    s.event().fail(Mishap("blackout"))
    s.say("still this instant")
    yield s.timeout(0)
    s.say("never")


def a_defused_failure_lets_the_run_go_on_and_still_reaches_a_latecomer(s: Story) -> Steps:
    power = s.event().fail(Mishap("blackout"))
    power.defused = True
    yield s.timeout(1)
    s.say(power.ok)
    yield from s.risk(power)


def a_callback_may_defuse_a_failure(s: Story) -> Steps:
    power = s.event()
    power.callbacks.append(lambda power: setattr(power, "defused", True))
    power.fail(Mishap("blackout"))
    yield s.timeout(1)
    s.say("candles")


def a_callback_that_only_looks_does_not_defuse(s: Story) -> Steps:
    power = s.event()
    power.callbacks.append(lambda _: s.say("noted"))
    power.fail(Mishap("blackout"))
    yield from ()


def a_copied_failure_is_a_failure(s: Story) -> Steps:
    mains, lamp = s.event().fail(Mishap("blackout")), s.event()
    mains.defused = True
    lamp.trigger(mains)
    yield from s.risk(lamp)


def the_error_of_a_child_goes_to_its_parent(s: Story) -> Steps:
    try:
        yield s.mishap(2, "puncture")
    except Mishap as mishap:
        s.say(mishap)


def the_error_of_a_process_that_nobody_awaits_ends_the_run(s: Story) -> Steps:
    s.mishap(2, "puncture")
    yield s.timeout(3)
    s.say("never")


def a_defused_process_may_fail_unheard(s: Story) -> Steps:
    s.mishap(2, "puncture").defused = True
    yield s.timeout(3)
    s.say("life goes on")


def an_unhandled_failure_climbs_through_waiters_and_names_where_it_began(s: Story) -> Steps:
    def wait_for(process: simpy.Process) -> Steps:
        yield process

    depot = s.process(wait_for(s.mishap(2, "puncture")))
    yield s.process(wait_for(depot))
    s.say("never")


def a_waiter_that_fails_in_turn_gives_up_what_it_holds(s: Story) -> Steps:
    def work() -> Steps:
        with desk.request() as request:
            yield request
            yield power

    desk, power = simpy.Resource(s), s.event()
    clerk = s.process(work())
    s.visitor("Ada", desk, 1, 1)
    s.after(2, lambda: power.fail(Mishap("blackout")))
    yield from s.risk(clerk)


def a_parent_that_was_interrupted_no_longer_hears_the_error(s: Story) -> Steps:
    s.interrupt_me(1, "the phone")
    yield from s.attempt(s.mishap(2, "puncture"))
    yield s.timeout(5)
