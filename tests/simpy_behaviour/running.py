"""The stories of running.rs, on SimPy."""

import simpy
from story import Steps, Story


def a_run_ends_with_its_last_event(s: Story) -> None:
    s.errand(2, "post")
    s.errand(7, "shopping")
    s.run()
    s.say("over")


def a_run_stops_before_the_events_at_its_limit_and_can_be_continued(s: Story) -> None:
    s.after(5, lambda: s.say("tea"))
    for limit in [2.5, 5, 9]:
        s.run(limit)
        s.say("pause")


def a_limit_in_the_past_is_refused(s: Story) -> None:
    s.run(4)
    s.run(-3)


def the_clock_may_start_at_any_time(s: Story) -> None:
    env = s.clock = simpy.Environment(initial_time=-10)
    env.timeout(4).callbacks.append(lambda _: s.say("countdown"))
    env.run()


def peek_and_step_go_one_event_at_a_time(s: Story) -> None:
    def shop() -> Steps:
        yield s.errand(3, "post")
        yield s.timeout(2)

    s.process(shop())
    for _ in range(4):
        s.say(f"next at {s.peek()}")
        s.step()
    s.say(f"next at {s.peek()}")


def running_until_an_event_gives_its_value_and_leaves_the_rest(s: Story) -> None:
    s.after(9, lambda: s.say("late"))
    s.say(s.run(s.errand(2, "stamps")))
    s.run()


def running_until_a_processed_event_returns_at_once(s: Story) -> None:
    bell = s.timeout(1, "ding")
    s.run(3)
    s.after(0, lambda: s.say("too soon"))
    s.say(s.run(bell))


def running_until_an_event_that_never_comes_is_an_error(s: Story) -> None:
    s.errand(2, "post")
    s.run(s.event())


def running_until_an_event_that_fails_is_an_error(s: Story) -> None:
    s.run(s.mishap(2, "puncture"))


def later_waiters_of_the_awaited_event_go_first_when_the_run_continues(s: Story) -> None:
    def newcomer() -> Steps:
        s.say("newcomer")
        yield from ()

    bell = s.timeout(2, "ding")
    s.listener("Ada", bell)
    s.run(1)
    s.listener("Ben", bell)
    s.run(bell)
    s.say("pause")
    s.process(newcomer())
    s.run()


def running_until_a_condition_gives_its_parts(s: Story) -> None:
    post, bread = s.errand(2, "post"), s.errand(3, "bread")
    s.run(post | bread)
    s.say(f"{post.value} {'-' if bread.is_alive else bread.value}")
