"""The stories of real_time.rs, on SimPy."""

import simpy
from story import Steps, Story


class Watch:
    def __init__(self, s: Story, strict: bool, initial_time: float = 0) -> None:
        self.s = s
        self.seconds = 0.0
        vars(simpy.rt).update(monotonic=lambda: self.seconds, sleep=self.sleep)
        self.env = s.clock = simpy.RealtimeEnvironment(initial_time, factor=2, strict=strict)

    def sleep(self, seconds: float) -> None:
        self.seconds += seconds

    def ticker(self, work: list[int]) -> None:
        def steps() -> Steps:
            for seconds in work:
                yield self.env.timeout(1)
                self.s.say(f"at {self.seconds:g} s")
                self.sleep(seconds)

        self.env.process(steps())


def each_unit_takes_the_factor_however_long_the_work(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([0, 1, 0])
    watch.env.run()


def a_run_waits_for_its_limit_and_keeps_its_pace_when_continued(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([0, 0])
    for limit in [1.5, 4]:
        watch.env.run(limit)
        s.say(f"pause at {watch.seconds:g} s")


def a_strict_run_may_be_one_unit_late_but_no_more(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([4, 3, 0])
    watch.env.run()


def a_lenient_run_catches_up(s: Story) -> None:
    watch = Watch(s, strict=False)
    watch.ticker([5, 0, 0, 0])
    watch.env.run()


def a_slow_set_up_makes_a_strict_run_late(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([0])
    watch.sleep(30)
    watch.env.run()


def sync_forgives_a_slow_set_up(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([0, 0])
    watch.sleep(30)
    watch.env.sync()
    watch.env.run()


def sync_in_mid_run_counts_from_the_present(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([0, 0])
    watch.env.run(1.5)
    watch.sleep(30)
    watch.env.sync()
    watch.env.run()


def the_pace_counts_from_the_start_time(s: Story) -> None:
    watch = Watch(s, strict=True, initial_time=100)
    watch.ticker([0])
    watch.env.run()


def a_paced_run_until_an_event_that_never_comes_is_an_error(s: Story) -> None:
    watch = Watch(s, strict=True)
    watch.ticker([0])
    watch.env.run(watch.env.event())
