"""The stories of events.rs, on SimPy."""

import simpy
from story import Mishap, Steps, Story


def an_event_passes_its_value_to_every_waiter(s: Story) -> Steps:
    news = s.event()
    s.listener("Ada", news)
    s.listener("Ben", news)
    yield s.timeout(2)
    news.succeed("snow")
    s.say("announced")


def an_event_is_pending_then_triggered_then_processed(s: Story) -> Steps:
    def state() -> None:
        s.say(f"{news.triggered} {news.processed} {news.value if news.triggered else '-'}")

    news = s.event()
    state()
    news.succeed("snow")
    state()
    yield s.timeout(0)
    state()


def a_latecomer_gets_the_value_of_a_processed_event(s: Story) -> Steps:
    news = s.event().succeed("snow")
    yield s.timeout(5)
    s.listener("Ada", news)


def an_event_succeeds_only_once(s: Story) -> Steps:
    yield s.event().succeed(1).succeed(2)


def a_triggered_event_cannot_fail(s: Story) -> Steps:
    yield s.event().succeed(1).fail(Mishap("retraction"))


def an_event_can_take_the_result_of_another(s: Story) -> Steps:
    shout, echo = s.timeout(2, "hello"), s.event()
    s.listener("Ada", echo)
    shout.callbacks.append(echo.trigger)
    s.listener("Ben", shout)
    yield from ()


def callbacks_take_their_turn_among_the_waiters(s: Story) -> Steps:
    bell = s.timeout(2, "ding")
    bell.callbacks.append(lambda _: s.say("first callback"))
    s.listener("Ada", bell)
    yield s.timeout(1)
    bell.callbacks.append(lambda bell: s.say(f"processed: {bell.processed}"))


def a_processed_event_takes_no_more_callbacks(s: Story) -> Steps:
    def add_another(bell: simpy.Event) -> None:
        try:
            bell.callbacks.append(lambda _: s.say("never"))
        except AttributeError:
            s.say("refused")

    s.timeout(1).callbacks.append(add_another)
    yield from ()


def the_end_of_a_process_takes_callbacks(s: Story) -> Steps:
    s.errand(2, "milk").callbacks.append(lambda end: s.say(end.value))
    yield from ()


def a_renewed_event_leaves_waiters_and_copies_with_the_old_one(s: Story) -> Steps:
    bell = s.event()
    s.listener("Ada", bell)
    old, bell = bell, s.event()
    s.listener("Ben", bell)
    yield s.timeout(1)
    bell.succeed("the new bell")
    yield s.timeout(1)
    old.succeed("the old bell")


def a_waiter_may_renew_the_event_that_woke_it(s: Story) -> Steps:
    bell = s.event()
    s.after(1, lambda: bell.succeed("lunch"))
    s.after(4, lambda: bell.succeed("home"))
    for _ in range(2):
        s.say((yield bell))
        bell = s.event()
