"""The stories of timeouts.rs, on SimPy."""

import simpy
from story import Steps, Story


def holds_follow_one_another(s: Story) -> Steps:
    for delay in [1, 0, 2.5]:
        yield s.timeout(delay)
        s.say("tick")


def a_negative_delay_is_refused(s: Story) -> Steps:
    yield s.timeout(2)
    yield s.timeout(-0.5)


def a_timeout_gives_its_value(s: Story) -> Steps:
    s.say((yield s.timeout(3, "toast")))


def a_timeout_wakes_all_its_waiters_in_order(s: Story) -> Steps:
    alarm = s.timeout(6, "ringing")
    for name in ["Ada", "Ben", "Cy"]:
        s.listener(name, alarm)
    yield from ()


def a_timer_runs_from_its_creation_and_an_expired_one_takes_no_turn(s: Story) -> Steps:
    egg = s.timeout(1, "egg")
    yield s.timeout(4)
    s.after(0, lambda: s.say("someone else"))
    s.say((yield egg))


def a_timeout_is_triggered_from_the_start_and_processed_when_due(s: Story) -> Steps:
    egg = s.timeout(1)
    s.say(f"{egg.triggered} {egg.processed}")
    yield egg
    s.say(f"{egg.triggered} {egg.processed}")


def ties_go_by_priority_and_then_by_order_of_scheduling(s: Story) -> Steps:
    for name, priority in [("Ada", 1), ("Ben", 2), ("Cy", 0), ("Di", 1)]:
        call = s.event()
        call._ok, call._value = True, "the gong"
        s.schedule(call, simpy.events.EventPriority(priority), 1)
        s.listener(name, call)
    yield from ()
