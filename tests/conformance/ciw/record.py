"""Makes random models whose rules Ciw and procsim share, and prints what Ciw does with each."""

import argparse
import json
import math
import random
import sys
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from itertools import accumulate, pairwise
from typing import Any

import ciw  # type: ignore[import-untyped]

# Times are whole numbers, so that both sides are exact, and large ones, so that ties are rare.
LONGEST_WORK = 6000
FAMILIES = ["plain", "preemption", "finish", "resume", "restart", "hand-over", "hand-over"]


@dataclass
class Node:
    servers: int = 0
    # How long each shift of the cycle lasts, and its number of servers. Empty for fixed servers.
    shifts: list[tuple[int, int]] = field(default_factory=list)
    hand_over: bool = False
    work_in_hand: str = "finish"
    preemptive: bool = False
    lifo: bool = False
    # Beyond it the first node rejects, and the second blocks the first.
    queue_limit: int | None = None


@dataclass
class Customer:
    arrival: int
    priority: int
    # Each has an entry for each node.
    work: list[int]
    patience: list[int | None]


def random_node(rng: random.Random, family: str, limited: bool) -> Node:
    if family == "plain":
        limit = rng.choice([None, 0, 1, 2, 4]) if limited else None
        return Node(servers=rng.randint(1, 3), lifo=rng.random() < 0.3, queue_limit=limit)
    if family == "preemption":
        return Node(
            servers=rng.randint(1, 3), work_in_hand=rng.choice(["resume", "restart"]), preemptive=True
        )
    if family == "hand-over":
        # Longer than any work, so that nobody is still in overtime when their next shift begins.
        lengths = [rng.randint(LONGEST_WORK + 1, 2 * LONGEST_WORK) for _ in range(rng.randint(2, 4))]
        staff = [(length, rng.randint(1, 3)) for length in lengths]
        return Node(shifts=staff, hand_over=True, work_in_hand=rng.choice(["finish", "resume", "restart"]))
    shifts = []
    for _ in range(rng.randint(1, 3)):
        # Longer than any work, so that restarted work ends and overtime is over by the next shift.
        on, off = (rng.randint(LONGEST_WORK + 1, 2 * LONGEST_WORK) for _ in range(2))
        shifts.append((on, rng.randint(1, 4)))
        if family == "resume":
            shifts.append((rng.randint(1, LONGEST_WORK), rng.randint(0, 3)))
        else:
            shifts.append((off, 0))
    return Node(shifts=shifts, work_in_hand=family, lifo=family == "finish" and rng.random() < 0.3)


def random_nodes(rng: random.Random) -> list[Node]:
    if rng.random() < 0.2:
        return [random_node(rng, "plain", limited=True) for _ in range(2)]
    return [random_node(rng, rng.choice(FAMILIES), limited=place == 0) for place in range(rng.randint(1, 2))]


def random_customers(rng: random.Random, nodes: list[Node]) -> list[Customer]:
    classes, impatience = rng.randint(1, 3), rng.choice([0, 0.5])
    longest_gap = rng.randint(LONGEST_WORK // 4, LONGEST_WORK)
    customers = []
    for arrival in accumulate(rng.randint(1, longest_gap) for _ in range(rng.randint(10, 25))):
        priority = rng.randrange(classes)
        work = [rng.randint(1, LONGEST_WORK) for _ in nodes]
        may_renege = (rng.random() < impatience and not (node.preemptive and priority) for node in nodes)
        patience = [rng.randint(1, LONGEST_WORK) if reneges else None for reneges in may_renege]
        customers.append(Customer(arrival, priority, work, patience))
    return customers


class Given(ciw.dists.Distribution):  # type: ignore[misc]
    """A time for each customer. Ciw numbers them from 1, in order of arrival."""

    def __init__(self, times: list[int | None]) -> None:
        self.times = times

    def sample(self, t: float | None = None, ind: Any = None) -> float:
        time = self.times[ind.id_number - 1]
        return math.inf if time is None else float(time)


class Simulation(ciw.Simulation):  # type: ignore[misc]
    """Notes the time of each event, since Ciw orders simultaneous ones at random."""

    times: list[float]

    def event_and_return_nextnode(self, node: Any) -> Any:
        self.times.append(self.current_time)
        return super().event_and_return_nextnode(node)


def servers(node: Node) -> Any:
    if not node.shifts:
        return node.servers
    lengths, numbers = zip(*node.shifts, strict=True)
    stops = node.work_in_hand != "finish" and node.work_in_hand
    return ciw.Schedule(list(numbers), list(accumulate(lengths)), preemption=stops)


def network(nodes: list[Node], customers: list[Customer]) -> Any:
    ranks = sorted({customer.priority for customer in customers})
    classes = {str(priority): rank for rank, priority in enumerate(ranks)}
    places = range(len(nodes))

    def arrivals(name: str) -> list[Any]:
        times = [customer.arrival for customer in customers if str(customer.priority) == name]
        gaps = [float(later - earlier) for earlier, later in pairwise([0, *times])]
        return [ciw.dists.Sequential([*gaps, math.inf])] + [None] * (len(nodes) - 1)

    work = [Given([customer.work[place] for customer in customers]) for place in places]
    patience = [Given([customer.patience[place] for customer in customers]) for place in places]
    in_series = [[float(to == place + 1) for to in places] for place in places]
    return ciw.create_network(
        arrival_distributions={name: arrivals(name) for name in classes},
        service_distributions=dict.fromkeys(classes, work),
        reneging_time_distributions=dict.fromkeys(classes, patience),
        routing=dict.fromkeys(classes, in_series),
        priority_classes=(classes, [node.preemptive and node.work_in_hand for node in nodes]),
        number_of_servers=[servers(node) for node in nodes],
        queue_capacities=[math.inf if node.queue_limit is None else node.queue_limit for node in nodes],
        service_disciplines=[ciw.disciplines.LIFO if node.lifo else ciw.disciplines.FIFO for node in nodes],
    )


def visit(node: Node, records: list[Any]) -> dict[str, Any]:
    """One customer at one node. Ciw has a record for each spell of service."""
    last = records[-1]
    row = {"how": last.record_type, "end": int(last.exit_date)}
    if last.record_type == "service":
        worked = sum(record.exit_date - record.service_start_date for record in records)
        row["start"] = int(records[0].service_start_date)
        row["queued"] = int(last.exit_date - last.arrival_date - worked)
        if last.time_blocked:
            row["blocked"] = int(last.time_blocked)
        if not node.shifts:
            row["server"] = last.server_id - 1
    return row


def hides_a_tie(record: Any, patience: int | None) -> bool:
    """Whether an event cancelled another of its instant: the end of the work, or of the patience."""
    stopped = record.record_type == "interrupted service"
    if stopped and record.exit_date == record.service_start_date + record.service_time:
        return True
    return patience is not None and bool(record.service_start_date == record.arrival_date + patience)


def run(nodes: list[Node], customers: list[Customer]) -> dict[str, Any] | None:
    """The visits of each customer and the overtime at each node, unless two events tie."""
    simulation = Simulation(network(nodes, customers))
    simulation.times = []
    simulation.simulate_until_max_customers(len(customers), method="Finish")
    times = [time for time in simulation.times if time > 0]
    if len(set(times)) < len(times):
        return None
    records: list[dict[int, list[Any]]] = [defaultdict(list) for _ in customers]
    for record in simulation.get_all_records():
        if hides_a_tie(record, customers[record.id_number - 1].patience[record.node - 1]):
            return None
        records[record.id_number - 1][record.node - 1].append(record)
    visits = [[visit(nodes[place], spells) for place, spells in sorted(own.items())] for own in records]
    return {"visits": visits, "overtime": [int(sum(node.overtime)) for node in simulation.transitive_nodes]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=300)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    kept = tied = 0
    while kept < options.count:
        nodes = random_nodes(rng)
        customers = random_customers(rng, nodes)
        results = run(nodes, customers)
        if results is None:
            tied += 1
            continue
        kept += 1
        model = {"nodes": list(map(asdict, nodes)), "customers": list(map(asdict, customers))}
        print(json.dumps(model | results, separators=(",", ":")))
    print(f"Ciw {ciw.__version__}: kept {kept}, dropped {tied} with a tie", file=sys.stderr)


if __name__ == "__main__":
    main()
