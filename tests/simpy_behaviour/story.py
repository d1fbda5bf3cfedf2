"""Runs a tiny story on SimPy and keeps its timed log, as story.rs does on procsim."""

from collections.abc import Callable
from typing import Any

import simpy
from simpy.events import ConditionValue, ProcessGenerator
from simpy.resources.resource import Preempted

Steps = ProcessGenerator


class Mishap(Exception):
    """A failure that belongs to the story."""


def show(done: ConditionValue, *parts: simpy.Event) -> str:
    """The values of the parts of a condition, with a dash for each that is unfinished."""
    return " ".join(str(done[part]) if part in done else "-" for part in parts)


class Story(simpy.Environment):
    def __init__(self) -> None:
        super().__init__()
        self.log: list[str] = []
        self.clock: simpy.Environment = self

    def say(self, text: object) -> None:
        self.log.append(f"{self.clock.now:g} {str(text).replace('True', 'true').replace('False', 'false')}")

    def after(self, delay: float, action: Callable[[], object]) -> simpy.Process:
        def steps() -> Steps:
            yield self.timeout(delay)
            return action()

        return self.process(steps())

    def errand(self, delay: float, result: str) -> simpy.Process:
        return self.after(delay, lambda: result)

    def mishap(self, delay: float, message: str) -> simpy.Process:
        def fail() -> None:
            raise Mishap(message)

        return self.after(delay, fail)

    def listener(self, name: str, event: simpy.Event) -> None:
        def steps() -> Steps:
            self.say(f"{name} hears {(yield event)}")

        self.process(steps())

    def interrupt_me(self, delay: float, cause: str) -> None:
        me = self.me
        self.after(delay, lambda: me.interrupt(cause))

    @property
    def me(self) -> simpy.Process:
        assert self.active_process is not None
        return self.active_process

    def attempt(self, wait: simpy.Event) -> Steps:
        try:
            yield wait
            self.say("undisturbed")
        except simpy.Interrupt as interrupt:
            self.say(f"interrupted by {interrupt.cause}")

    def risk(self, wait: simpy.Event) -> Steps:
        try:
            yield wait
            self.say("all is well")
        except Mishap as mishap:
            self.say(f"caught: {mishap}")

    def visitor(
        self, name: str, place: simpy.Resource, delay: float, stay: float, **terms: Any
    ) -> simpy.Process:
        def steps() -> Steps:
            yield self.timeout(delay)
            try:
                with place.request(**terms) as request:
                    yield request
                    self.say(f"{name} in")
                    yield self.timeout(stay)
            except simpy.Interrupt as interrupt:
                assert isinstance(interrupt.cause, Preempted)
                self.say(f"{name} ousted, in since {interrupt.cause.usage_since:g}")

        return self.process(steps())


def transcript(plot: Callable[[Story], Steps | None]) -> list[str]:
    """Run a generator as the first process, or let a plain function drive the run."""
    story = Story()
    try:
        if (steps := plot(story)) is not None:
            story.process(steps)
            story.run()
    except Mishap as mishap:
        story.say(f"the run fails: {mishap}")
    except simpy.Interrupt:
        story.say("the run fails: an interrupt")
    except (ValueError, RuntimeError):
        story.say("refused")
    return story.log
