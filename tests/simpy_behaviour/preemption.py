"""The stories of preemption.rs, on SimPy."""

import simpy
from story import Steps, Story


def only_a_more_urgent_request_preempts(s: Story) -> Steps:
    crane = simpy.PreemptiveResource(s)
    for name, delay, priority in [("Ada", 0, 2), ("Ben", 1, 2), ("Cy", 2, 1), ("Di", 3, 3)]:
        s.visitor(name, crane, delay, 5, priority=priority)
    yield from ()


def the_cause_says_by_whom_since_when_and_where(s: Story) -> Steps:
    crane = simpy.PreemptiveResource(s)
    rival = s.visitor("Ben", crane, 3, 1, priority=-1)
    yield s.timeout(1)
    with crane.request() as grant:
        yield grant
        try:
            yield s.timeout(5)
        except simpy.Interrupt as interrupt:
            cause = interrupt.args[0]
            s.say(f"{cause.by is rival} {cause.usage_since} {cause.resource is crane}")


def a_holder_can_be_preempted_before_it_hears_of_its_grant(s: Story) -> Steps:
    crane = simpy.PreemptiveResource(s)
    s.visitor("Ada", crane, 1, 2, priority=1)
    s.visitor("Ben", crane, 1, 2, priority=0)
    yield from ()


def the_least_urgent_and_latest_holder_goes_first(s: Story) -> Steps:
    cranes = simpy.PreemptiveResource(s, 3)
    for name, delay, priority in [("Ada", 0, 5), ("Ben", 1, 5), ("Cy", 2, 4), ("Di", 3, 0), ("Ed", 4, 0)]:
        s.visitor(name, cranes, delay, 9, priority=priority)
    yield from ()


def a_polite_request_at_the_head_of_the_queue_shields_the_holder(s: Story) -> Steps:
    crane = simpy.PreemptiveResource(s)
    s.visitor("Ada", crane, 0, 4, priority=3)
    s.visitor("Ben", crane, 1, 4, priority=1, preempt=False)
    s.visitor("Cy", crane, 2, 4, priority=2)
    s.visitor("Di", crane, 5, 4, priority=0)
    yield from ()


def losing_an_outer_resource_is_caught_by_the_inner_region(s: Story) -> Steps:
    dock, crane = simpy.PreemptiveResource(s), simpy.PreemptiveResource(s)
    s.visitor("Ben", dock, 2, 1, priority=-1)
    s.visitor("Cy", crane, 1, 1, priority=1)
    with dock.request() as berth:
        yield berth
        try:
            with crane.request() as hook:
                yield hook
                yield s.timeout(9)
        except simpy.Interrupt as lost:
            s.say(f"lost the {'dock' if lost.args[0].resource is dock else 'crane'}")
    s.say("undisturbed")
