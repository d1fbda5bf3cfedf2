"""The stories of differences.rs, on SimPy."""

import simpy
from simpy.util import start_delayed
from story import Steps, Story


def scenario_1_a_get_that_loses_to_a_timeout_does_not_swallow_a_later_item(s: Story) -> Steps:
    inbox = simpy.Store(s)
    s.after(15, lambda: inbox.put("item"))
    for _ in range(3):
        get = inbox.get()
        s.say(get.value if get in (yield get | s.timeout(10)) else "timeout")


def an_item_matched_but_not_delivered_goes_back_where_it_was(s: Story) -> Steps:
    def fetch() -> Steps:
        with shelf.get() as get:
            yield from s.attempt(get)

    shelf = simpy.Store(s)
    shelf.items = [1, 2]
    s.process(fetch()).interrupt("the phone")
    yield s.timeout(1)
    s.say(shelf.items)


def an_amount_matched_but_not_delivered_goes_back(s: Story) -> Steps:
    def fetch() -> Steps:
        with butt.get(4) as get:
            yield from s.attempt(get)

    butt = simpy.Container(s, 10, 6)
    s.process(fetch()).interrupt("the phone")
    yield s.timeout(1)
    s.say(butt.level)


def cancelling_the_first_get_of_a_container_serves_the_next(s: Story) -> Steps:
    def cancel() -> None:
        large.cancel()
        s.say("cancelled")

    butt = simpy.Container(s, 10, 3)
    large = butt.get(8)
    s.after(2, cancel)
    yield butt.get(1)
    s.say("served")


def cancelling_the_first_put_of_a_container_serves_the_next(s: Story) -> Steps:
    butt = simpy.Container(s, 10, 7)
    s.after(2, butt.put(8).cancel)
    yield butt.put(1)
    s.say("served")


def a_process_that_preempts_itself_is_told_so(s: Story) -> Steps:
    crane = simpy.PreemptiveResource(s)
    yield crane.request(1)
    yield crane.request(0)


def a_lost_timer_does_not_move_the_clock(s: Story) -> None:
    s.process(s.attempt(s.timeout(1) | s.timeout(50)))
    s.process(s.attempt(s.timeout(2) | s.timeout(60, "too late")))
    s.run()
    s.log.clear()
    s.say("over")


def lost_timers_can_be_kept(s: Story) -> None:
    s.process(s.attempt(s.timeout(1) | s.timeout(50)))
    s.run()
    s.say("over")
    s.process(s.attempt(s.timeout(60, "too late"))).interrupt("the phone")
    s.run()
    s.say("over")


def a_grant_does_not_outlive_its_process(s: Story) -> Steps:
    desk = simpy.Resource(s)
    s.visitor("Ada", desk, 1, 1)
    yield desk.request()
    yield s.timeout(2)


def an_amount_that_could_never_fit_is_refused(s: Story) -> Steps:
    yield simpy.Container(s, 10).get(11)


def a_resource_may_have_no_capacity(s: Story) -> Steps:
    yield s.visitor("Ada", simpy.Resource(s, 0), 0, 1)


def running_until_the_present_does_nothing(s: Story) -> None:
    s.after(0, lambda: s.say("never"))
    s.run(0)


def a_run_stops_at_exactly_its_limit(s: Story) -> None:
    s.run(0.2)
    s.run(0.9)
    s.say(s.now == 0.9)


def a_start_may_be_delayed_by_nothing(s: Story) -> Steps:
    yield start_delayed(s, s.attempt(s.timeout(1)), 0)


def a_delay_that_is_not_a_number_is_refused(s: Story) -> Steps:
    yield s.timeout(float("nan"))
    s.say("woke")


def an_infinite_hold_never_ends(s: Story) -> Steps:
    s.say("asleep")
    yield s.timeout(float("inf"))
    s.say("woke")


def a_borrowed_inner_condition_goes_on_after_the_outer_one(s: Story) -> Steps:
    meal = s.timeout(1) & s.timeout(5)
    yield meal | s.timeout(2)
    s.say("bread")
    yield meal
    s.say("served")


def running_until_an_event_that_has_failed_is_an_error(s: Story) -> None:
    courier = s.mishap(1, "puncture")
    courier.defused = True
    s.run(2)
    s.say(s.run(courier))


def a_region_does_not_catch_the_uncaught_interrupt_of_a_child(s: Story) -> Steps:
    errand = s.errand(5, "milk")
    errand.interrupt("rain")
    yield from s.attempt(errand)


def an_abandoned_condition_does_not_fail_for_a_failure_that_is_handled(s: Story) -> Steps:
    s.interrupt_me(1, "the phone")
    courier = s.mishap(2, "puncture")
    yield from s.attempt(courier | s.timeout(9))
    yield from s.risk(courier)


def a_deadlock_is_named(s: Story) -> None:
    def dine(first: simpy.Resource, second: simpy.Resource) -> Steps:
        yield first.request()
        yield second.request()

    fork, knife = simpy.Resource(s), simpy.Resource(s)
    s.process(dine(fork, knife))
    s.process(dine(knife, fork))
    s.run()
    s.say("over")


def an_err_from_a_plain_spawn_is_a_value_for_whoever_has_the_handle(s: Story) -> Steps:
    ride = s.mishap(0, "puncture")
    yield s.timeout(1)
    s.say((yield ride))


def an_end_that_nobody_awaits_is_no_step(s: Story) -> None:
    s.errand(3, "post")
    while s.peek() < simpy.core.Infinity:
        s.say(f"next at {s.peek()}")
        s.step()
    try:
        s.step()
    except simpy.core.EmptySchedule:
        s.say("stepped: false")
