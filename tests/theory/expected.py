"""Print the tables of queues.rs, patience.rs and repair.rs, by other methods than the crate's.

Queues sum the textbook state probabilities in exact fractions. The repair model builds
its generator matrix and solves the balance equations. Erlang A integrates the density of the
wait that a customer of endless patience would have.
"""

from fractions import Fraction
from math import factorial

import numpy as np


def queue(arrival: int, service: int, servers: int, limit: int | None) -> list[float]:
    """Return the mean wait, mean number present, and chances to wait and be refused."""
    load = Fraction(arrival, service)
    rho = load / servers
    weights = [load**n / factorial(n) for n in range(servers + 1)]
    if limit is None:
        waiting = weights[-1] / (1 - rho)
        total = sum(weights[:-1]) + waiting
        queued = waiting / total * rho / (1 - rho)
        refused = Fraction(0)
    else:
        weights += [weights[-1] * rho**n for n in range(1, limit - servers + 1)]
        total = sum(weights, Fraction(0))
        waiting = sum(weights[servers:-1], Fraction(0))
        queued = sum(n * w for n, w in enumerate(weights[servers:])) / total
        refused = weights[-1] / total
    admitted = 1 - refused
    return [
        float(queued / arrival / admitted),
        float(queued + load * admitted),
        float(waiting / total / admitted),
        float(refused),
    ]


def erlang_a(arrival: float, service: float, servers: int, patience: float) -> list[float]:
    """Return the chances to give up and to wait, the mean queue and the mean wait if served."""
    t, step = np.linspace(0, 4 * patience, 4_000_001, retstep=True)
    stays = np.exp(-t / patience)
    exponent = arrival * patience * (1 - stays) - servers * service * t
    simpson = np.r_[1, np.tile([4, 2], len(t) // 2)[:-1], 1] * step / 3
    density = simpson * arrival * np.exp(exponent - exponent.max())
    free = np.cumprod(np.arange(servers - 1, 0, -1) * service / arrival).sum() + 1
    density /= density.sum() + free * np.exp(-exponent.max())
    gives_up = density @ (1 - stays)
    figures = gives_up, density.sum(), gives_up * arrival * patience, density @ (t * stays) / (1 - gives_up)
    return [float(figure) for figure in figures]


def repair(machines: int, crew: int, up: float, fix: float, call: int) -> list[float]:
    """Return the up fraction, mean queue time and fraction of immediate repairs."""
    states = [(down, False) for down in range(call)]
    states += [(down, True) for down in range(1, machines + 1)]
    index = {state: i for i, state in enumerate(states)}
    rates = np.zeros((len(states), len(states)))
    breaks, at_once, queued = np.zeros((3, len(states)))
    for (down, here), i in index.items():
        working = min(down, crew) if here else 0
        queued[i] = down - working
        if down < machines:
            here_next = here or down + 1 >= call
            breaks[i] = rates[i, index[down + 1, here_next]] = (machines - down) / up
            at_once[i] = breaks[i] * (here_next and down + 1 <= crew)
        if working:
            rates[i, index[down - 1, down > 1]] = working / fix
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    p = np.linalg.solve(balance, np.eye(len(states))[0])
    flow = p @ breaks
    figures = flow * up / machines, p @ queued / flow, p @ at_once / flow
    return [float(figure) for figure in figures]


if __name__ == "__main__":
    for mmc in (3, 2, 2), (480, 1, 500), (4950, 1, 5000):
        print(f"{mmc, queue(*mmc, None)},")
    for mmck in (3, 2, 2, 5), (4, 2, 2, 9), (900, 1, 900, 900), (900, 1, 300, 2000):
        print(f"{mmck, queue(*mmck)},")
    for centre in (48, 1, 50, 2), (3, 2, 1, 9), (5000, 1, 5000, 0.5), (2000, 0.25, 4000, 5):
        print(f"{centre, erlang_a(*centre)},")
    for model in (
        (10, 2, 8.0, 1.0, 1),
        (10, 2, 8.0, 1.0, 2),
        (10, 2, 8.0, 1.0, 3),
        (10, 4, 8.0, 1.0, 3),
        (5, 9, 1.0, 2.0, 5),
        (2000, 220, 8.0, 1.0, 1),
        (2000, 30, 80.0, 1.0, 700),
    ):
        print(f"{model, repair(*model)},")
