"""The stories of resources.rs, on SimPy."""

import simpy
from story import Steps, Story


def busy_till(s: Story, free_at: float) -> simpy.Resource:
    till = simpy.Resource(s)
    s.visitor("Ada", till, 0, free_at)
    s.visitor("Cy", till, 2, 1)
    return till


def waiters_are_served_in_order_as_units_come_free(s: Story) -> Steps:
    tills = simpy.Resource(s, 2)
    for name, stay in [("Ada", 3), ("Ben", 1), ("Cy", 4), ("Di", 1), ("Ed", 1)]:
        s.visitor(name, tills, 0, stay)
    yield from ()


def a_release_frees_the_unit_at_once_and_serves_the_queue_in_its_event(s: Story) -> Steps:
    till = simpy.Resource(s)
    grant = till.request()
    yield grant
    s.visitor("Ada", till, 0, 1)
    yield s.timeout(1)
    release = till.release(grant)
    s.say(f"{till.count} in, {len(till.queue)} waiting")
    yield release
    s.say(f"{till.count} in, {len(till.queue)} waiting")


def asking_again_at_once_does_not_jump_the_queue(s: Story) -> Steps:
    swing = simpy.Resource(s)
    s.visitor("Ben", swing, 1, 2)
    for _ in range(2):
        with swing.request() as turn:
            yield turn
            s.say("Ada in")
            yield s.timeout(2)


def a_borrowed_request_keeps_its_place_through_an_interrupt(s: Story) -> Steps:
    till = busy_till(s, 5)
    s.interrupt_me(3, "the phone")
    yield s.timeout(1)
    with till.request() as place:
        yield from s.attempt(place)
        yield place
        s.say("Ben in")
        yield s.timeout(1)


def an_interrupt_takes_a_request_out_of_the_queue(s: Story) -> Steps:
    till = busy_till(s, 5)
    s.interrupt_me(3, "the phone")
    yield s.timeout(1)
    with till.request() as place:
        yield from s.attempt(place)
    s.say(f"{len(till.queue)} waiting")


def a_borrowed_request_stays_in_the_queue_after_a_timeout(s: Story) -> Steps:
    till = busy_till(s, 6)
    yield s.timeout(1)
    with till.request() as place:
        while place not in (yield place | s.timeout(2)):
            s.say("Ben sighs")
        s.say("Ben in")
        yield s.timeout(1)


def and_of_two_requests_holds_the_first_while_it_waits_for_the_second(s: Story) -> Steps:
    brush, pan = simpy.Resource(s), simpy.Resource(s)
    s.visitor("Ada", pan, 0, 4)
    s.visitor("Cy", brush, 2, 1)
    yield s.timeout(1)
    with brush.request() as first, pan.request() as second:
        yield first & second
        s.say("Ben sweeps")
        yield s.timeout(1)


def a_lower_number_is_served_first_and_equals_in_order_of_arrival(s: Story) -> Steps:
    desk = simpy.PriorityResource(s)
    for name, delay, priority in [("Ada", 0, 9), ("Ben", 1, 2), ("Cy", 2, -1), ("Di", 3, 2)]:
        s.visitor(name, desk, delay, 5, priority=priority)
    yield from ()


def a_key_stands_in_for_a_fractional_priority(s: Story) -> Steps:
    desk = simpy.PriorityResource(s)
    for name, key in [("Ada", 0.5), ("Ben", 0.75), ("Cy", 0.25)]:
        s.visitor(name, desk, 0, 1, priority=key)
    yield from ()


def a_request_beyond_the_limit_of_the_queue_fails(s: Story) -> Steps:
    desk = simpy.PriorityResource(s)
    desk.put_queue = simpy.resources.resource.SortedQueue(maxlen=1)
    desk.request()
    desk.request()
    try:
        yield desk.request()
    except RuntimeError:
        s.say("no room")


def users_and_queue_are_open_to_inspection(s: Story) -> Steps:
    tills = simpy.Resource(s, 2)
    visits = [("Ada", 0, 4), ("Ben", 1, 9), ("Cy", 2, 9), ("Di", 2, 1)]
    people: list[object] = [s.visitor(name, tills, delay, stay) for name, delay, stay in visits]
    for _ in range(2):
        yield s.timeout(3)
        users = [(people.index(user.proc), user.usage_since) for user in tills.users]
        queue = [people.index(request.proc) for request in tills.queue]
        s.say(f"{users} of {tills.capacity}, then {queue}")


def a_detached_grant_is_never_released(s: Story) -> Steps:
    desk = simpy.Resource(s)
    yield desk.request()
    s.visitor("Ada", desk, 1, 1)
    s.after(9, lambda: s.say(f"{len(desk.queue)} waiting"))
