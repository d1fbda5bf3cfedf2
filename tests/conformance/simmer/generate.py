#!/usr/bin/env python3
"""Print small random simmer models as JSON Lines (README.md gives the format).

A model is a function of (family, seed, index) alone and draws no random numbers
when it runs. Comments marked "Avoids" explain restrictions that keep models away
from behaviour that simmer leaves to chance or gets plainly wrong.
"""

from __future__ import annotations

import argparse
import json
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

T = TypeVar("T")
Json = dict[str, Any]
Steps = list[Json]

TOPICS = (
    "queueing",
    "preemption",
    "schedules",
    "routing",
    "clones",
    "batches",
    "signals",
    "reneging",
    "sources",
)
FAMILIES = (*TOPICS, "mixed")
POLICIES = (
    "shortest-queue",
    "shortest-queue-available",
    "round-robin",
    "round-robin-available",
    "first-available",
)
DURATIONS = (0.5, 1, 1, 1, 1.5, 2, 2, 2, 3, 3, 4)
GAPS = (0, 0, 0.5, 1, 1, 1, 2, 2, 3)


def act(op: str, **fields: Any) -> Json:
    return {"op": op, **fields}


def path(steps: Steps, carry_on: bool) -> Json:
    return {"continue": carry_on, "steps": steps}


def seize(
    resource: str,
    amount: Any = 1,
    post_seize: Json | None = None,
    reject: Json | None = None,
) -> Json:
    return act("seize", resource=resource, amount=amount, post_seize=post_seize, reject=reject)


def release(resource: str, amount: int = 1) -> Json:
    return act("release", resource=resource, amount=amount)


def rollback(target: int | str, times: int | None, check: Json | None = None) -> Json:
    return act("rollback", target=target, times=times, check=check)


def step_lists(steps: Steps) -> Iterator[Steps]:
    """Yield `steps` and every list of activities nested in it."""
    yield steps
    for step in steps:
        forks = [step.get("post_seize"), step.get("reject"), *step.get("paths", ())]
        nested = [fork["steps"] for fork in forks if fork]
        for inner in (*nested, *step.get("clones", ()), step.get("out"), step.get("handler")):
            if inner:
                yield from step_lists(inner)


def find(steps: Steps, op: str) -> Steps:
    """Every activity of one kind in `steps`, at any depth."""
    return [step for inner in step_lists(steps) for step in inner if step["op"] == op]


@dataclass(frozen=True)
class Place:
    """Where in a trajectory a block of activities is being written."""

    depth: int = 0
    in_clone: bool = False
    in_batch: bool = False

    def inner(self, **changes: bool) -> Place:
        return replace(self, depth=self.depth + 1, **changes)


class Builder:
    """Builds one model. Between blocks an arrival holds no resource."""

    def __init__(self, rng: random.Random, topics: Sequence[str]) -> None:
        self.rng = rng
        self.topics = tuple(topics)
        self.resources: list[Json] = []
        self.shared: list[Json] = []  # the resources that any trajectory may visit
        self.globals: list[Json] = []
        self.sources: list[Json] = []
        self.trajectories: dict[str, Steps] = {}
        self.signals: list[str] = []  # signals that somebody listens for
        self.counters: dict[str, int] = {}
        self.row_order = "exact"
        # Avoids: batch members that outlive their batch in a handler.
        self.catches_unfinished = self.has("routing") and not self.has("batches") and self.odds(0.4)

    # Small random choices

    def has(self, topic: str) -> bool:
        return topic in self.topics

    def odds(self, probability: float) -> bool:
        return self.rng.random() < probability

    def pick(self, *options: T) -> T:
        return self.rng.choice(options)

    def several(self, options: Sequence[T], low: int, high: int) -> list[T]:
        return [self.rng.choice(options) for _ in range(self.rng.randint(low, high))]

    def cycle(self, options: Sequence[Any]) -> Json:
        return {"cycle": self.several(options, 2, 4)}

    def value(self, options: Sequence[Any], dynamic: float = 0.35) -> Any:
        return self.cycle(options) if self.odds(dynamic) else self.rng.choice(options)

    def flags(self, true: T, false: T) -> Json:
        """A cycle that holds both values."""
        values = [true, false, *self.several((true, false), 0, 2)]
        self.rng.shuffle(values)
        return {"cycle": values}

    def instants(self, low: int, high: int, gaps: Sequence[float] = GAPS) -> list[float]:
        times: list[float] = [self.pick(0, 0, 0, 1, 1, 2, 3)]
        for gap in self.several(gaps, low - 1, high - 1):
            times.append(times[-1] + gap)
        return times

    def fresh(self, stem: str) -> str:
        self.counters[stem] = self.counters.get(stem, 0) + 1
        return f"{stem}{self.counters[stem]}"

    def log(self, stem: str) -> Json:
        return act("log", message=self.fresh(stem))

    def maybe_log(self, stem: str, probability: float = 0.45) -> Steps:
        return [self.log(stem)] if self.odds(probability) else []

    def timeout(self) -> Json:
        return act("timeout", delay=self.value((*DURATIONS, 0) if self.odds(0.15) else DURATIONS))

    # Resources, globals and sources

    def add_resource(self, name: str, capacity: Any, **changes: Any) -> Json:
        resource = {
            "name": name,
            "capacity": capacity,
            "queue_size": None,
            "preemptive": False,
            "preempt_order": "fifo",
            "queue_size_strict": False,
            "queue_priority": [0, None],
            **changes,
        }
        self.resources.append(resource)
        return resource

    def schedule(self, values: Sequence[float | None]) -> Json:
        timetable = self.instants(2, 4, gaps=(1, 2, 2, 3, 4))
        period = timetable[-1] + self.pick(1, 2, 3, 4) if self.odds(0.55) else None
        chosen = [self.rng.choice(values) for _ in timetable]
        if chosen[-1] == 0 and (period is None or not any(chosen)):
            chosen[-1] = 1
        # Avoids: an unlimited initial value, which simmer takes for 1.
        initial = 0 if timetable[0] == 0 else -1
        if chosen[initial] is None and (initial == 0 or period is not None):
            chosen[initial] = 3
        return {"timetable": timetable, "values": chosen, "period": period}

    def add_shared_resource(self, name: str) -> None:
        resource = self.add_resource(name, self.pick(1, 1, 1, 2, 2, 3))
        first = not self.shared
        self.shared.append(resource)
        if self.has("queueing"):
            resource["capacity"] = None if self.odds(0.05) else self.pick(1, 1, 2, 2, 3, 4)
            resource["queue_size"] = self.pick(0, 1, 1, 2, 2, 3, 4, None, None)
            if self.odds(0.12):
                resource["queue_priority"] = self.pick([1, None], [0, 1], [1, 2])
        elif self.odds(0.6 if self.catches_unfinished else 0.15):
            resource["queue_size"] = self.pick(0, 1, 2)
        if self.has("preemption") and (first or self.odds(0.5)):
            resource["preemptive"] = True
            resource["preempt_order"] = self.pick("fifo", "lifo")
            resource["queue_size"] = self.pick(0, 1, 2, 3, None, None, None)
            resource["queue_size_strict"] = self.odds(0.4)
        if self.has("schedules"):
            if self.odds(0.7):
                resource["capacity"] = self.schedule((0, 0, 1, 1, 1, 2, 2, 3, None))
            if self.odds(0.4):
                resource["queue_size"] = self.schedule((0, 0, 1, 1, 2, 3, None))
            resource["preemptive"] = resource["preemptive"] or self.odds(0.3)
            resource["queue_size_strict"] = self.odds(0.4)

    def gaps(self) -> Json:
        """An endless or self-stopping arrival pattern that always moves time on."""
        calls = [self.several((1, 2, 2, 3, 4), 1, 1) for _ in range(self.rng.randint(1, 3))]
        if self.odds(0.35):
            self.rng.choice(calls).extend(self.several((0, 0, 1, 2), 1, 2))
        if self.odds(0.2):
            calls = [*calls, *calls, [-1]]
        return {"cycle": calls}

    def add_generator(self, name: str, steps: Steps | str, arrivals: Json, rank: int = 0) -> Json:
        """Add a source with its own trajectory, or with an existing one given by name."""
        if not isinstance(steps, str):
            self.trajectories[name] = steps
        preemption = self.has("preemption")
        source = {
            "kind": "generator",
            "name": name,
            "trajectory": steps if isinstance(steps, str) else name,
            "arrivals": arrivals,
            "priority": rank,
            "preemptible": rank + (self.pick(0, 0, 0, 1) if preemption else 0),
            "restart": preemption and self.odds(0.4),
        }
        self.sources.append(source)
        return source

    def table(self, times: list[float], ranked: bool, keys: Sequence[str]) -> Json:
        priority = [self.pick(0, 0, 1, 2) for _ in times]
        return {
            "time": times,
            "priority": priority if ranked else None,
            "preemptible": [p + self.pick(0, 0, 1) for p in priority] if ranked else None,
            "restart": [self.odds(0.3) for _ in times] if ranked else None,
            "attributes": [
                {"key": key, "values": [self.rng.choice(DURATIONS) for _ in times]} for key in keys
            ],
        }

    def add_dataframe(self, name: str, steps: Steps) -> None:
        absolute = self.odds(0.5)
        times = self.instants(3, 8) if absolute else self.several(GAPS, 3, 8)
        keys = self.pick([], ["work"], ["work"], ["work", "size"])
        if keys:
            steps.append(act("timeout_from_attribute", key="work"))
        self.trajectories[name] = steps
        self.sources.append(
            {
                "kind": "dataframe",
                "name": name,
                "trajectory": name,
                "data": self.table(times, self.odds(0.5), keys),
                "time": "absolute" if absolute else "interarrival",
                "batch": self.pick(1, 2, 3, 50, 50),
            }
        )

    # Blocks of activities

    def block(self, place: Place) -> Steps:
        options: list[Callable[[Place], Steps]] = [self.visit, self.visit]
        if place.depth > 0:
            options.append(self.pause)
        if place.depth < 2 and self.odds(0.8 if place.depth == 0 else 0.3):
            options = self.topic_blocks(place) or options
        return self.rng.choice(options)(place)

    def topic_blocks(self, place: Place) -> list[Callable[[Place], Steps]]:
        blocks: list[Callable[[Place], Steps]] = []
        if self.has("queueing") or self.has("preemption") or self.has("schedules"):
            blocks += [self.visit, self.visit]
        if self.topics == ("queueing",) and self.odds(0.35):
            blocks.append(self.staged_visit)
        if self.has("preemption"):
            blocks.append(self.reprioritize)
        if self.has("schedules"):
            blocks.append(self.resize_around_visit)
        if self.has("routing"):
            blocks += [self.branch, self.loop, self.select, self.attributes, self.leave]
        # Avoids: cloned batches, whose members get no start time.
        if self.has("clones") and not place.in_batch:
            blocks += [self.clone, self.clone]
        if self.has("batches") and not place.in_clone:
            blocks += [self.batch, self.batch]
        if self.has("reneging"):
            blocks += [self.impatient_visit, self.impatient_visit]
            if self.has("batches") and place.depth == 0:
                blocks.append(self.impatient_batch)
        return blocks

    def blocks(self, place: Place, low: int, high: int) -> Steps:
        return [step for _ in range(self.rng.randint(low, high)) for step in self.block(place)]

    def pause(self, _: Place) -> Steps:
        return [self.timeout(), *self.maybe_log("paused")]

    def amounts(self, resource: Json) -> Sequence[int]:
        capacity = resource["capacity"]
        # Avoids: a large request that reneges and leaves smaller ones waiting beside free units.
        if self.has("reneging") or not (self.has("queueing") or self.has("preemption")):
            return (1,)
        # Avoids: large requests at a strict preemptive resource, which idle units or drop too many.
        if resource["preemptive"] and resource["queue_size_strict"]:
            return (1,)
        return (1, *range(1, min(3, capacity if isinstance(capacity, int) else 2) + 1))

    def service(self, resource: Json) -> Steps:
        """What an arrival does while it holds `resource`."""
        steps = [*self.maybe_log("got"), self.timeout()]
        # Resources are nested in one fixed order, so that models seldom deadlock.
        later = self.shared[self.shared.index(resource) + 1 :]
        # Avoids: an arrival suspended by two resources and then dropped by one.
        if resource["preemptive"]:
            later = [] if self.catches_unfinished else [r for r in later if not r["preemptive"]]
        if later and self.odds(0.3):
            name = self.rng.choice(later)["name"]
            work = [*self.maybe_log("got"), self.timeout(), release(name)]
            if self.odds(0.3):
                steps += [seize(name), *work]
            else:
                steps.append(seize(name, 1, path(work, True), path([self.log("skip")], True)))
        elif self.odds(0.2):
            steps += [*self.maybe_log("half"), self.timeout()]
        # Avoids: changing the rank of one of several holders; simmer does not re-sort them.
        if self.topics == ("preemption",) and resource["capacity"] == 1 and self.odds(0.2):
            steps += [act("set_prioritization", values=[-1, 3, -1], mod=None), self.timeout()]
        return steps

    def visit(self, place: Place) -> Steps:
        resource = self.rng.choice(self.shared)
        name = resource["name"]
        amount = self.value(self.amounts(resource), 0.25 if len(self.amounts(resource)) > 2 else 0)
        give_back = [release(name, amount), *self.maybe_log("done")]
        give_back_all = [act("release_all", resource=self.pick(name, name, None))]
        if isinstance(amount, dict):
            give_back = give_back_all
        service = self.service(resource)
        if not (self.has("queueing") and self.odds(0.6)):
            return [seize(name, amount), *service, *give_back]

        refused = [self.log("refused")]
        if place.depth == 0 and self.odds(0.4):
            refused += self.block(place.inner())
        shape = self.rng.randrange(5 if self.has("routing") else 4)
        if shape == 0:
            served = path([*service, *give_back], self.odds(0.7))
            return [seize(name, amount, served, path(refused, self.odds(0.5)))]
        if shape == 1:
            return [seize(name, amount, None, path(refused, False)), *service, *give_back]
        if shape == 2:
            reject = path(self.pick(refused, refused, []), True)
            return [seize(name, amount, None, reject), self.timeout(), *give_back_all]
        if shape == 3:
            reject_or_drop = self.pick(None, path(refused, False), path([], False))
            welcome = path([self.log("welcome")], True)
            return [seize(name, amount, welcome, reject_or_drop), *service, *give_back]
        retry = [self.log("retry"), self.timeout(), rollback(3, self.pick(1, 2, 3))]
        return [seize(name, amount, None, path(retry, False)), *service, *give_back]

    def staged_visit(self, _: Place) -> Steps:
        """Take or return the units of one resource in two steps."""
        # Avoids: queueing for more units, or returning some later on; simmer loses the stay so far.
        name = self.add_resource(self.fresh("pool"), self.pick(3, 4, 5, 6), queue_size=0)["name"]
        more = seize(name, 1, None, path([self.log("refused")], True))
        grow = [seize(name), self.timeout(), more]
        shed = [seize(name, 3), release(name, self.pick(1, 2))]
        return [*self.pick(grow, shed), self.timeout(), act("release_all", resource=name)]

    def reprioritize(self, place: Place) -> Steps:
        if self.odds(0.3):
            change = act("set_prioritization", values=self.pick([1, 1, 0], [1, 0, 0]), mod="+")
        else:
            ranks = ([0, 0, 0], [1, 1, 1], [2, 2, 0], [1, 3, 0], [3, -1, -1], [-1, -1, 1])
            change = act("set_prioritization", values=self.value(ranks, 0.6), mod=None)
        return [change, *self.visit(place)]

    def resize(self) -> Json:
        op = self.pick("set_capacity", "set_capacity", "set_queue_size")
        mod = self.pick(None, None, None, "+", "+", "*")
        values = {None: (0, 1, 1, 2, 2, 3, None), "+": (-1, 1, 1, 2), "*": (2,)}[mod]
        name = self.rng.choice(self.shared)["name"]
        return act(op, resource=name, value=self.value(values), mod=mod)

    def resize_around_visit(self, place: Place) -> Steps:
        if self.odds(0.4):
            return [*self.visit(place), self.resize()]
        op = self.pick("set_capacity", "set_capacity", "set_queue_size")
        name = self.rng.choice(self.shared)["name"]
        grow, shrink = (act(op, resource=name, value=by, mod="+") for by in (1, -1))
        return [grow, *self.visit(place), shrink]

    def branch(self, place: Place) -> Steps:
        paths = [
            path([self.log("way"), *self.blocks(place.inner(), 0, 1)], self.odds(0.75))
            for _ in range(self.rng.randint(1, 3))
        ]
        option = {"cycle": self.several(range(len(paths) + 1), 2, 5)}
        return [act("branch", option=option, paths=paths)]

    def loop(self, place: Place) -> Steps:
        body = [*self.maybe_log("lap"), *self.block(place.inner())]
        target: int | str = len(body)
        if self.odds(0.4):
            target = body[0].setdefault("tag", self.fresh("top"))
        # Avoids: counting the laps of a loop that clones; each copy starts the count afresh.
        if self.odds(0.4) or find(body, "clone"):
            return [*body, rollback(target, None, self.flags(True, False))]
        return [*body, rollback(target, self.pick(0, 1, 1, 2))]

    def select(self, _: Place) -> Steps:
        names = [resource["name"] for resource in self.shared]
        self.rng.shuffle(names)
        # A resource that is sometimes closed, or always open, tells the policies apart.
        choices: Any = list(names)
        if self.odds(0.35):
            spare = self.add_resource(self.fresh("spare"), self.pick(0, 0, None), queue_size=1)
            choices.insert(self.rng.randint(0, len(names)), spare["name"])
        if self.odds(0.15):
            choices = {"cycle": [choices, names[::-1]]}
        slot = self.pick(0, 0, 1)
        steps = [act("select", resources=choices, policy=self.rng.choice(POLICIES), id=slot)]
        if self.odds(0.25):
            op = self.pick("set_capacity_selected", "set_queue_size_selected")
            steps.append(act(op, id=slot, value=self.value((1, 2, 3)), mod=None))
        reject = path([self.log("refused")], False) if self.odds(0.3) else None
        return [
            *steps,
            act("seize_selected", id=slot, amount=1, post_seize=None, reject=reject),
            *self.maybe_log("got"),
            self.timeout(),
            self.pick(act("release_selected", id=slot, amount=1), act("release_selected_all", id=slot)),
        ]

    def assignment(self, op: str, keys: list[str]) -> Json:
        mod = self.pick(None, None, "+", "+", "*")
        numbers = (1, 1, 2) if mod == "*" else (0.5, 1, 1, 2, 3)
        rows = [[self.rng.choice(numbers) for _ in keys] for _ in range(3)]
        init = self.pick(0, 1, 2) if mod else 0
        return act(op, keys=keys, values=self.value(rows), mod=mod, init=init)

    def attributes(self, _: Place) -> Steps:
        if self.odds(0.55):
            keys = self.pick(["work"], ["work"], ["work", "size"])
            steps = [self.assignment("set_attribute", keys) for _ in range(self.pick(1, 1, 2))]
            return [*steps, act("timeout_from_attribute", key="work")]
        if self.odds(0.5):
            return [self.timeout(), self.assignment("set_global", self.pick(["n"], ["n", "sum"]))]
        if not self.globals:
            pace = self.schedule((0.5, 1, 2, 3)) if self.odds(0.6) else self.pick(1, 2)
            self.globals.append({"key": "pace", "value": pace})
        steps = [self.assignment("set_global", ["pace"])] if self.odds(0.3) else []
        return [*steps, act("timeout_from_global", key="pace")]

    def way_out(self, keep_seized: bool) -> Steps | None:
        if self.odds(0.1 if keep_seized else 0.4):
            return None
        steps = [self.log("out"), *([self.timeout()] if self.odds(0.5) else [])]
        return [*steps, act("release_all", resource=None)] if keep_seized else steps

    def leave(self, _: Place) -> Steps:
        keep = self.odds(0.5)
        leave = act("leave", prob=self.flags(1, 0), out=self.way_out(keep), keep_seized=keep)
        if self.odds(0.5):
            return [leave, *self.maybe_log("stayed")]
        name = self.rng.choice(self.shared)["name"]
        return [seize(name), self.timeout(), leave, self.timeout(), release(name)]

    def clone(self, place: Place) -> Steps:
        inner = place.inner(in_clone=True)
        width = self.pick(2, 2, 2, 3) if place.depth == 0 else 2
        clones = [[*self.maybe_log("part"), *self.blocks(inner, 1, 1)] for _ in range(width)]
        if self.odds(0.15):
            clones[self.rng.randrange(width)] = []
        count = self.value((1, 2, 3), 0.6) if self.odds(0.3) else width
        steps = [act("clone", n=count, clones=clones)]
        if self.odds(0.25):
            steps.insert(0, self.assignment("set_attribute", ["work"]))
            steps.append(act("timeout_from_attribute", key="work"))
        if self.odds(0.85):
            steps.append(act("synchronize", wait=self.odds(0.35), mon_all=self.odds(0.4)))
        return [*steps, *self.maybe_log("joined", 0.7)]

    def gather(self, name: str = "") -> Json:
        return act(
            "batch",
            n=self.value((1, 2, 2, 2, 3, 3, 4), 0.25),
            timeout=self.value((1, 2, 2, 3, 4), 0.25) if self.odds(0.55) else 0,
            permanent=self.odds(0.2),
            name=name,
            rule=self.flags(True, False) if self.odds(0.2) else None,
        )

    def batch(self, place: Place) -> Steps:
        # Avoids: a batch that joins a named batch which one of its members is waiting for.
        # With clones, a named batch could also carry one to another trajectory's `clone`.
        name = self.pick("", "", "van") if place.depth == 0 and not self.has("clones") else ""
        steps = [self.gather(name), *self.maybe_log("batched", 0.7)]
        if self.odds(0.25):
            steps.append(self.assignment("set_attribute", ["load"]))
        steps += self.blocks(place.inner(in_batch=True), 1, 1)
        # A batch that stays together could meet `clone` in a later block.
        if self.has("clones") or self.has("reneging"):
            steps[0]["permanent"] = False
        elif self.odds(0.15):
            return steps
        steps += [act("separate"), *self.maybe_log("apart", 0.7)]
        # Avoids: a member that is preempted, or leaks a resource, while in a batch.
        if self.topics == ("batches",) and place.depth == 0 and not name and self.odds(0.25):
            steps[0]["permanent"] = False
            seat = self.add_resource(self.fresh("seat"), self.pick(4, 5))["name"]
            steps = [seize(seat), *steps, act("release_all", resource=seat)]
        return steps

    def renege_in(self, keep_seized: bool) -> Json:
        patience = self.value((0, 1, 1, 2, 2, 2.5, 3, 4, 5))
        return act("renege_in", t=patience, out=self.way_out(keep_seized), keep_seized=keep_seized)

    def guarded_visit(self, guard: Json) -> Steps:
        """A visit during some or all of which `guard` may make the arrival renege."""
        resource = self.rng.choice(self.shared)
        name, amount = resource["name"], self.rng.choice(self.amounts(resource))
        take, give, abort = seize(name, amount), release(name, amount), act("renege_abort")
        service = self.service(resource)
        return self.pick(
            [guard, take, abort, *service, give],
            [guard, take, abort, *service, give],
            [guard, take, *service, give, abort],
            [guard, take, *service, give, abort],
            [take, guard, *service, abort, give],
            [guard, take, self.renege_in(self.odds(0.4)), *service, give, abort],
        )

    def impatient_visit(self, _: Place) -> Steps:
        return [*self.guarded_visit(self.renege_in(self.odds(0.3))), *self.maybe_log("served")]

    def impatient_batch(self, _: Place) -> Steps:
        # Avoids: a member leaving a batch that is queueing, or has used several resources.
        ride = self.add_resource(self.fresh("ride"), None)["name"]
        trip = [self.gather(), seize(ride), self.timeout(), release(ride), act("separate")]
        if self.has("clones"):
            trip[0]["permanent"] = False
        return [self.renege_in(False), *trip, act("renege_abort")]

    def journey(self) -> Steps:
        steps = self.maybe_log("hello", 0.5)
        if self.catches_unfinished and self.odds(0.8):
            handler = [self.log("unfinished"), act("release_all", resource=None)]
            if self.odds(0.5):
                handler += [act("timeout", delay=self.pick(1, 2)), *self.visit(Place(depth=2))]
            steps.append(act("handle_unfinished", handler=handler))
        return [*steps, *self.blocks(Place(), 1, 2), *self.maybe_log("bye", 0.4)]

    # Signals. Each signal has at most one listener at a time, except in a crowd.

    def new_signals(self, count: int) -> list[str]:
        names = [self.fresh("s") for _ in range(count)]
        self.signals += names
        return names

    def trap(self, signals: Any, heard: list[str]) -> Json:
        """A trap for `signals`, for an arrival that listens for nothing outside `heard`."""
        interruptible = self.odds(0.65)
        handler: Steps | None = None
        if self.odds(0.75):
            handler = [self.log("caught")]
            if not interruptible and self.odds(0.4):
                desk = self.add_resource(self.fresh("desk"), 1)["name"]
                handler += [seize(desk), self.timeout(), release(desk)]
            elif self.odds(0.65):
                handler += [self.timeout(), *self.maybe_log("handled")]
            # Avoids: a signal after a handler that is not interruptible; simmer ignores it.
            if not interruptible:
                handler.append(act("untrap", signals=heard))
        return act("trap", signals=signals, handler=handler, interruptible=interruptible)

    def add_worker(self) -> None:
        """One long-lived arrival that works and waits in a loop."""
        signals = self.new_signals(self.pick(1, 1, 2))
        groups = self.pick([signals], [[signal] for signal in signals])
        traps = [self.trap(group, signals) for group in groups]
        idle = self.pick([act("wait")], [act("timeout", delay=self.pick(2, 4, 5))])
        body = [*idle, self.log("awake"), *self.visit(Place(depth=2))]
        again = len(body) + self.pick(0, len(traps))
        steps = [*traps, *body, rollback(again, self.pick(1, 2, 3, None))]
        if self.odds(0.4):
            steps += [act("untrap", signals=signals[:1]), self.timeout(), self.log("end")]
        self.add_generator("worker", steps, {"at": [self.pick(0, 0, 1)]})

    def add_gate(self) -> None:
        """Arrivals that listen only while they hold a resource of capacity one."""
        signals, gate = self.new_signals(1), self.add_resource("gate", 1)["name"]
        inside = self.pick(act("wait"), act("timeout", delay=self.value((2, 3, 4))))
        listen = [self.trap(signals, signals), inside, act("untrap", signals=signals)]
        steps = [seize(gate), *listen, *self.maybe_log("through", 0.7), release(gate)]
        self.add_generator("guest", steps, {"at": self.instants(2, 5)})

    def add_callers(self, renege: bool) -> None:
        """Arrivals that each listen for a signal of their own."""
        times = self.instants(2, 4)
        signals = self.new_signals(len(times))
        if renege:
            keep = self.odds(0.3)
            out = self.way_out(keep)
            steps = self.guarded_visit(act("renege_if", signal={"cycle": signals}, out=out, keep_seized=keep))
        else:
            trap = self.trap({"cycle": [[signal] for signal in signals]}, signals)
            steps = [trap, *self.pick([], [], [act("wait")]), *self.visit(Place(depth=2))]
        name = "client" if renege else "caller"
        self.add_generator(name, [*steps, self.log("end")], {"at": times})

    def add_crowd(self, renege: bool) -> None:
        """Many listeners for one signal, who cannot affect one another once woken."""
        self.row_order = "per_name"
        rest = [self.log("woken"), act("timeout", delay=self.pick(1, 2, 3)), self.log("end")]
        if renege:
            till = self.add_resource("till", self.pick(1, 1, 2))["name"]
            guard = act("renege_if", signal="bell", out=self.pick(None, rest), keep_seized=False)
            steps = [guard, seize(till), act("renege_abort"), self.timeout(), release(till)]
        else:
            handler = [self.log("caught"), act("timeout", delay=self.pick(0, 1, 2))]
            interruptible = self.odds(0.7)
            if not interruptible:
                handler.append(act("untrap", signals=["bell"]))  # as in `trap`
            trap = act(
                "trap",
                signals=["bell"],
                handler=self.pick(None, handler, handler),
                interruptible=interruptible,
            )
            steps = [trap, self.pick(act("wait"), act("timeout", delay=4)), *rest]
        self.add_generator("crowd", steps, {"at": self.instants(4, 8, gaps=(0, 0, 0.5, 1))})
        ring = [self.log("ring"), act("send", signals=["bell"], delay=self.pick(0, 0, 1, 2))]
        # Avoids: a bell just as the till changes hands, when the order of reneging would matter.
        times = [time + (1.25 if renege else 1) for time in self.instants(1, 3, gaps=(1, 2, 3))]
        self.add_generator("ringer", ring, {"at": times})

    def send(self) -> Json:
        lists = [[signal] for signal in self.signals]
        self.rng.shuffle(lists)
        if self.odds(0.15):
            lists[0] = self.pick(["unheard", *lists[0]], [*lists[0], "unheard"])
        signals = lists[0] if len(lists) == 1 else {"cycle": lists}
        return act("send", signals=signals, delay=self.value((0, 0, 0, 0.5, 1, 2), 0.25))

    def add_listeners(self) -> None:
        if self.topics in (("signals",), ("reneging",)) and self.odds(0.15):
            self.add_crowd(renege=self.has("reneging"))
            return
        customers = list(self.trajectories.values())
        if self.has("signals"):
            kinds: list[Callable[[], None]] = [
                self.add_worker,
                self.add_gate,
                lambda: self.add_callers(renege=False),
            ]
            for add in self.rng.sample(kinds, self.pick(1, 1, 2)):
                add()
        if self.has("reneging") and self.odds(0.4):
            self.add_callers(renege=True)
        if not self.signals:
            return
        if self.odds(0.4):
            self.rng.choice(customers).append(self.send())
        steps = [*self.maybe_log("send"), self.send(), *self.maybe_log("sent")]
        self.add_generator("sender", steps, {"at": self.instants(4, 9, gaps=(0.5, 1, 1, 1, 2))})

    # Controllers: single arrivals that change the model as it runs

    def add_controller(self, name: str, changes: Sequence[Steps]) -> None:
        steps: Steps = []
        for change in changes:
            steps += [act("timeout", delay=self.pick(1, 2, 2, 3, 4)), *change]
            steps += self.maybe_log("changed", 0.3)
        self.add_generator(name, steps, {"at": [0]})

    def source_change(self, source: Json) -> Steps:
        names = [source["name"]]
        change: Steps = []
        if self.odds(0.4):
            other = self.fresh("other")
            self.trajectories[other] = [self.log("rerouted"), *self.blocks(Place(), 1, 1)]
            change.append(act("set_trajectory", sources=names, trajectory=other))
        elif source["kind"] == "generator" and self.odds(0.6):
            change.append(act("set_source", sources=names, arrivals=self.gaps(), data=None))
        if change and self.odds(0.5):
            return change
        # Avoids: activating a source that is already running, which doubles it.
        off = [act("deactivate", sources=names), *change]
        if self.odds(0.15):
            return off
        return [*off, *self.pick([], [self.timeout()]), act("activate", sources=names)]

    def table_change(self) -> Steps:
        """Add a table source and return the activities that give it another table."""
        # Avoids: replacing a table once rows are used; simmer skips as many of the new one.
        self.add_dataframe("late", self.journey())
        source, names = self.sources[-1], ["late"]
        old = source["data"]
        source["time"], old["time"][0] = "interarrival", 50
        keys = [column["key"] for column in old["attributes"]]
        data = self.table(self.several(GAPS, 3, 8), old["priority"] is not None, keys)
        change = act("set_source", sources=names, arrivals=None, data=data)
        return [act("deactivate", sources=names), change, act("activate", sources=names)]

    def add_source_control(self) -> None:
        customers = list(self.sources)
        if self.odds(0.35):
            trigger = self.trajectories[self.rng.choice(customers)["trajectory"]]
            trigger.insert(self.pick(0, len(trigger)), act("activate", sources=["order"]))
            steps = [*self.maybe_log("ordered"), *self.visit(Place(depth=2))]
            self.add_generator("order", steps, {"when_activated": self.pick(1, 1, 2)})
        if self.odds(0.25):
            off, on = (act(op, sources=["solo"]) for op in ("deactivate", "activate"))
            steps = [off, *self.visit(Place(depth=2)), on]
            self.add_generator("solo", steps, {"cycle": [[self.pick(1, 2)], [self.pick(1, 3)]]})
        if self.odds(0.85):
            changes = [self.source_change(source) for source in self.several(customers, 1, 3)]
            if self.odds(0.2):
                changes.insert(0, self.table_change())
            self.add_controller("boss", changes)

    # The whole model

    def add_customers(self) -> None:
        ranked = self.has("preemption") or (self.has("queueing") and self.odds(0.7))
        count = self.pick(2, 2, 3) if ranked else self.pick(1, 1, 2)
        ranks = self.rng.sample((0, 0, 1, 2), count) if ranked else [0] * count
        for name, rank in zip("abc", ranks):
            if self.has("sources") and self.odds(0.4):
                self.add_dataframe(name, self.journey())
                continue
            endless = self.odds(0.7 if self.has("sources") else 0.25)
            arrivals = self.gaps() if endless else {"at": self.instants(3, 9 - count)}
            reusable = [s["trajectory"] for s in self.sources if s["kind"] == "generator"]
            steps = self.rng.choice(reusable) if reusable and self.odds(0.35) else self.journey()
            self.add_generator(name, steps, arrivals, rank)

    def build(self) -> Json:
        count = self.pick(2, 2, 3) if self.has("routing") else self.pick(1, 1, 2, 2, 3)
        for name in self.rng.sample(("clerk", "lathe", "oven"), count):
            self.add_shared_resource(name)
        self.add_customers()
        if self.has("sources"):
            self.add_source_control()
        if self.has("signals") or self.has("reneging"):
            self.add_listeners()
        if self.has("schedules") and self.odds(0.5):
            self.add_controller("manager", [[self.resize()] for _ in range(self.pick(2, 3, 4))])
        self.rng.shuffle(self.sources)

        # Avoids: cloning after a `synchronize` that does not wait, which lets a straggler through.
        for trajectory in self.trajectories.values():
            if len(find(trajectory, "clone")) > 1 or find(trajectory, "rollback"):
                for step in find(trajectory, "synchronize"):
                    step["wait"] = True

        # Avoids: restarting a timeout that ends its list; simmer resumes at the wrong place.
        if any(resource["preemptive"] for resource in self.resources):
            for trajectory in self.trajectories.values():
                for steps in list(step_lists(trajectory)):
                    if steps and steps[-1]["op"].startswith("timeout"):
                        steps.append(self.log("end"))

        return {
            "until": self.pick(10, 12, 14, 16, 18, 20, 24, 30),
            "row_order": self.row_order,
            "resources": self.resources,
            "globals": self.globals,
            "sources": self.sources,
            "trajectories": self.trajectories,
        }


def generate(family: str, seed: int, index: int) -> Json:
    """Return model number `index` of the given family and seed."""
    case_id = f"{family}-{seed}-{index}"
    rng = random.Random(case_id)
    topics = rng.sample(TOPICS, rng.randint(2, 4)) if family == "mixed" else [family]
    return {"id": case_id, "topics": sorted(topics), **Builder(rng, topics).build()}


def main() -> None:
    parser = argparse.ArgumentParser(description="Print random simmer models as JSON Lines.")
    parser.add_argument("--family", required=True, choices=FAMILIES)
    parser.add_argument("--seed", required=True, type=int)
    parser.add_argument("--count", required=True, type=int)
    args = parser.parse_args()
    for index in range(args.count):
        print(json.dumps(generate(args.family, args.seed, index), separators=(",", ":")))


if __name__ == "__main__":
    main()
