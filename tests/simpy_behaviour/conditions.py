"""The stories of conditions.rs, on SimPy."""

from collections.abc import Callable

import simpy
from story import Mishap, Steps, Story, show


def and_waits_for_every_part_and_keeps_their_order(s: Story) -> Steps:
    a, b, c = (yield s.timeout(3, "soup") & s.timeout(1, "bread") & s.timeout(2, "tea")).values()
    s.say(f"{a} {b} {c}")


def and_waits_for_ever_for_a_part_that_never_comes(s: Story) -> Steps:
    s.after(5, lambda: s.say("closing time"))
    yield s.timeout(1) & s.event()
    s.say("never")


def or_ends_with_the_first_part(s: Story) -> Steps:
    a, b, c = s.timeout(3, "bus"), s.timeout(1, "tram"), s.timeout(2, "taxi")
    s.say(show((yield a | b | c), a, b, c))


def or_reports_every_part_that_came_before_its_own_event(s: Story) -> Steps:
    a, b = s.timeout(1, "bus"), s.timeout(1, "tram")
    s.say(show((yield a | b), a, b))


def an_unfinished_inner_condition_shows_its_finished_parts(s: Story) -> Steps:
    soup, roast, bell = s.timeout(1, "soup"), s.timeout(5, "roast"), s.timeout(2, "bell")
    s.say(show((yield (soup & roast) | bell), soup, roast, bell))


def a_finished_inner_condition_shows_parts_that_came_later(s: Story) -> Steps:
    bus, tram, taxi, friend = (
        s.timeout(1, "bus"),
        s.timeout(2, "tram"),
        s.timeout(4, "taxi"),
        s.timeout(3, "Ada"),
    )
    s.say(show((yield (bus | tram | taxi) & friend), bus, tram, taxi, friend))


def each_operator_adds_one_event(s: Story) -> Steps:
    def wait(condition: Callable[[], simpy.Event], text: str) -> Steps:
        yield condition()
        s.say(text)

    s.process(wait(lambda: s.timeout(1) | s.timeout(2) | s.timeout(2), "two operators"))
    s.process(wait(lambda: s.any_of([s.timeout(delay) for delay in [1, 2, 2]]), "one list"))
    s.after(1, lambda: s.say("no condition"))
    yield from ()


def a_condition_can_grow_after_some_parts_have_finished(s: Story) -> Steps:
    starters = s.all_of([s.timeout(1, "soup"), s.timeout(3, "salad")])
    yield s.timeout(2)
    s.say(" ".join((yield starters & s.all_of([s.timeout(2, "pie")])).values()))


def two_lists_can_race(s: Story) -> Steps:
    bus, tram, taxi = s.timeout(3, "bus"), s.timeout(4, "tram"), s.timeout(2, "taxi")
    s.say(show((yield s.any_of([bus]) | s.any_of([tram, taxi])), bus, tram, taxi))


def all_of_takes_an_iterator(s: Story) -> Steps:
    s.say(list((yield s.all_of(s.timeout(4 - n, n) for n in range(1, 4))).values()))


def borrowed_processes_outlive_a_condition(s: Story) -> Steps:
    errands = [s.errand(2, "milk"), s.errand(1, "post")]
    s.say(show((yield s.any_of(errands)), *errands))
    s.say(show((yield s.all_of(errands)), *errands))


def a_process_or_an_event_can_be_lent_mutably_too(s: Story) -> Steps:
    errand, bell = s.errand(2, "milk"), s.timeout(1, "ding")
    s.say(show((yield errand | bell), errand, bell))
    for event in [errand, errand, bell]:
        s.say((yield event))


def any_of_takes_whichever_processes_are_left(s: Story) -> Steps:
    errands = [s.errand(2, "milk"), s.errand(1, "post")]
    for _ in range(2):
        left = [errand for errand in errands if errand.is_alive]
        s.say(show((yield s.any_of(left)), *left))


def parts_of_different_types_go_in_a_tuple(s: Story) -> Steps:
    milk, _, eggs = (yield s.all_of([s.errand(2, "milk"), s.timeout(3), s.timeout(1, 6)])).values()
    s.say(f"{milk} {eggs}")


def a_borrowed_timer_keeps_running(s: Story) -> Steps:
    roast = s.timeout(5)
    while roast not in (yield roast | s.timeout(2)):
        s.say("baste")
    s.say("carve")


def processed_parts_count_at_once(s: Story) -> Steps:
    post = s.timeout(1, "post")
    yield s.timeout(2)
    milk = s.timeout(1, "milk")
    s.say(show((yield post | milk), post, milk))
    s.say(show((yield s.all_of([post, post])), post, post))


def an_empty_condition_succeeds_in_one_event(s: Story) -> Steps:
    s.timeout(0).callbacks.append(lambda _: s.say("earlier"))
    s.say(len((yield s.any_of([])).events))
    s.say(len((yield s.all_of([])).events))


def a_condition_can_need_some_of_its_parts(s: Story) -> Steps:
    votes = [s.timeout(3, "Ada"), s.timeout(1, "Ben"), s.timeout(5, "Cy")]
    s.say(show((yield simpy.events.Condition(s, lambda _, count: count >= 2, votes)), *votes))


def a_result_does_not_change_afterwards(s: Story) -> Steps:
    bus, tram = s.timeout(1, "bus"), s.timeout(2, "tram")
    done = yield bus | tram
    yield s.timeout(5)
    s.say(show(done, bus, tram))


def a_shared_condition_wakes_each_waiter_in_its_own_turn(s: Story) -> Steps:
    def wait(name: str) -> Steps:
        yield ready
        s.say(f"{name} hears ready")

    def just_after() -> Steps:
        yield s.timeout(2)
        yield s.timeout(0)
        s.say("just after")

    ready = s.timeout(1) & s.timeout(2)
    s.process(wait("Ada"))
    s.process(just_after())
    s.process(wait("Ben"))
    yield ready & s.timeout(3)
    s.say("gone")


def a_shared_condition_passes_on_a_failure(s: Story) -> Steps:
    ready = s.timeout(5) & s.mishap(2, "puncture")
    s.process(s.risk(ready))
    yield from s.risk(ready)


def a_failed_part_fails_the_condition_at_once(s: Story) -> Steps:
    yield from s.risk(s.timeout(5) & s.mishap(1, "puncture"))
    yield from s.risk(s.timeout(5) | s.mishap(1, "flat battery"))
    yield from s.risk((s.mishap(1, "fog") & s.timeout(5)) | s.timeout(5))


def a_part_that_has_failed_already_fails_a_new_condition(s: Story) -> Steps:
    courier = s.mishap(1, "puncture")
    courier.defused = True
    yield s.timeout(2)
    yield from s.risk(courier | s.timeout(5))


def a_part_that_fails_after_the_condition_ends_the_run(s: Story) -> Steps:
    yield from s.risk(s.timeout(1) | s.mishap(2, "puncture"))


def a_part_that_fails_just_after_another_has_won_does_not_fail_the_condition(s: Story) -> Steps:
    bus, tram = s.event().succeed(), s.event().fail(Mishap("fog"))
    tram.defused = True
    yield from s.risk(bus | tram)


def a_late_failure_in_an_inner_condition_does_not_fail_the_outer_one(s: Story) -> Steps:
    courier = s.mishap(2, "puncture")
    s.process(s.risk(courier))
    yield from s.risk((s.timeout(1) | courier) & s.timeout(3))


def a_failed_condition_fails_the_next_one_that_borrows_it(s: Story) -> Steps:
    trip = s.timeout(5) & s.mishap(1, "puncture")
    yield from s.risk(trip)
    yield from s.risk(trip | s.timeout(2))


def a_failure_in_an_inner_condition_that_lost_ends_the_run(s: Story) -> Steps:
    bus, tram = s.event().succeed(), s.event().fail(Mishap("fog"))
    yield bus | (tram & s.timeout(1))


def a_failure_that_an_interrupt_overtakes_ends_the_run(s: Story) -> Steps:
    tram, me = s.event().fail(Mishap("fog")), s.me
    tram.callbacks.append(lambda _: me.interrupt("the phone"))
    yield from s.attempt(tram & s.timeout(1))


def a_second_failure_is_not_covered_by_the_first(s: Story) -> Steps:
    yield from s.risk(s.mishap(1, "puncture") & s.mishap(2, "fog"))


def an_abandoned_condition_does_not_hide_a_failure(s: Story) -> Steps:
    s.interrupt_me(1, "the phone")
    yield from s.attempt(s.mishap(2, "puncture") | s.timeout(9))


def parts_of_another_simulation_are_refused(s: Story) -> Steps:
    yield s.timeout(1) | simpy.Environment().timeout(1)
