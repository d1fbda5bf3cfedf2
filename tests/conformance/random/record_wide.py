"""Print cases like record.py's, for every function and with arguments that reach every branch."""

from __future__ import annotations

import argparse
import json
import math
import random
import statistics
import subprocess
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped]
from record import Call

Makers = dict[str, Callable[[], list[Any]]]


class Arguments(random.Random):
    """Chooses the arguments of each function."""

    def size(self) -> float:
        return self.choice([0.5, 1.0, 2.0, float(f"{10 ** self.uniform(-1.3, 2.5):.3g}")])

    def size_or_zero(self) -> float:
        return 0.0 if self.random() < 0.05 else self.size()

    def place(self) -> float:
        return round(self.uniform(-20, 20), 2)

    def bounds(self) -> list[float]:
        low = self.place()
        return [low, low + self.size_or_zero()]

    def integers(self) -> list[int]:
        width = self.choice([1, 2, 7, 2**31 + 1, 2**32 - 1, 2**32, 2**32 + 1, 2**63 + 1, 2**64 - 1, 2**64])
        width = self.choice([width, 1 + self.getrandbits(self.randint(1, 64))])
        low = self.randint(-(2**63), 2**63 - width)
        return [low, low + width]

    def stepped(self) -> list[int]:
        start, sign = self.randint(-50, 50), self.choice([-1, 1])
        return [start, start + sign * self.randint(1, 99), sign * self.randint(1, 12)]

    def chance(self) -> float:
        return self.choice([0.0, 0.5, 1.0, 1e-4, *(round(self.random(), 3) for _ in range(8))])

    def trials(self) -> int:
        return self.choice([0, 1, 7, 60, 61, 100, 300, 1000, 5000, 10**5, 10**7, 2 * 10**9])

    def mean_count(self) -> float:
        return self.choice([self.size_or_zero(), 9.99, 10.0, 12.5, 30.0, 1e3, 1e6, 1e12])

    def beta_shapes(self) -> list[float]:
        tiny = self.choice([1e-3, 1e-5, 1e-110])
        return self.choice([[tiny, 2 * tiny], [0.3, 0.9], [self.size(), self.size()]])

    def weights(self, extra: int = 12) -> list[int]:
        return self.sample([1, *self.choices(range(6), k=extra)], extra + 1)

    def probabilities(self) -> list[float]:
        weights = self.weights(self.randint(0, 6))
        return [weight / sum(weights) for weight in weights]

    def subset(self) -> list[int]:
        if self.random() < 0.005:
            return [10_001, self.choice([200, 201])]
        count = self.choice([1, 5, 21, 22, 85, 86, 277, 278])
        return [count, min(count, self.choice([0, 1, 5, 6, 21, 22]))]

    def r_sample(self) -> list[Any]:
        replace = self.random() < 0.5
        if self.random() < 0.5:
            count = self.choice([1, 2, 5, 64, 65, 300, 32_768, 32_769, 70_000])
            return [count, self.randint(0, 8 if replace else min(count, 8)), replace]
        weights = self.weights(self.choice([*range(12), 240, 300]))
        return [weights, self.randint(1, 8 if replace else min(8, sum(map(bool, weights)))), replace]

    def any_float(self) -> float:
        return self.choice([-1, 1]) * self.choice(
            [
                math.ldexp(self.random(), self.randint(-1074, 1020)),
                math.ldexp(1.0, self.randint(-1074, 1020)),
                math.ldexp(self.getrandbits(self.randint(1, 53)), -self.randint(0, 8)),
                round(self.uniform(0, 100), self.randint(0, 4)),
                self.choice([0, 1, 1.5, 2.5, 5, 5.01, 9.5]) * 10.0 ** self.randint(-7, 18),
            ]
        )

    def floats(self) -> list[float]:
        count = self.choice([2, 3, 4, 6, 7, 8, 9, 17] * 3 + [128, 129, 300])
        spread = self.choice([0, 0, 60])
        return [round(self.uniform(-3, 9), 1) * 2.0 ** self.randint(0, spread) for _ in range(count)]

    def summands(self) -> list[float]:
        """Return floats that also cancel, tie, or differ too much in size to overlap."""
        ties = [
            math.ldexp(self.choice([-1, 1, 3]), self.choice([0, 0, -11, -53, -63, -64, -65]))
            for _ in range(6)
        ]
        return self.choice([self.floats(), self.floats(), ties, [self.any_float() / 9 for _ in range(4)]])

    def column(self) -> list[float | None]:
        missing = self.choice([0, 0, 0.2])
        return [
            None if at != 1 and self.random() < missing else value for at, value in enumerate(self.floats())
        ]

    def concentrations(self, least: int) -> list[float]:
        scale = self.choice([self.size(), 0.019, 0.02, 1e-4 if least == 0 else 0.3])
        return [max(weight, least) * scale for weight in self.weights(self.randint(0, 5))]

    def r_numbers(self) -> list[Any]:
        count = self.choice([1, 6, 1000, 10**7 + 1, 2**31 + 5, 10**15])
        return [count, self.randint(1, min(count, 6)), self.random() < 0.5]


def python_makers(a: Arguments) -> Makers:
    return {
        "seed": lambda: [str(a.choice([-1, 1]) * a.getrandbits(a.randint(1, 127)))],
        "getrandbits": lambda: [a.randint(0, 128)],
        "randint": lambda: [bound - end for end, bound in enumerate(a.integers())],
        "randrange": a.stepped,
        "choices": lambda: [a.choice([a.randint(1, 30), a.weights()]), a.randint(0, 5)],
        "shuffle": lambda: [a.randint(0, 20)],
        "sample": a.subset,
        "uniform": lambda: a.sample(a.bounds(), 2),
        "triangular": lambda: [*a.sample(a.bounds(), 2), a.choice([None, a.place()])],
        "expovariate": lambda: [a.choice([-1, 1]) * a.size()],
        "normalvariate": lambda: [a.place(), a.size_or_zero()],
        "gauss": lambda: [a.place(), a.size_or_zero()],
        "lognormvariate": lambda: [a.place(), min(a.size_or_zero(), 9.0)],
        "gammavariate": lambda: [a.size(), a.size()],
        "betavariate": a.beta_shapes,
        "weibullvariate": lambda: [a.size(), a.size()],
        "paretovariate": lambda: [a.size()],
    }


def numpy_makers(a: Arguments) -> Makers:
    return {
        "random": list,
        "standard_exponential": list,
        "standard_normal": list,
        "uniform": a.bounds,
        "triangular": lambda: sorted([21.0, *a.choices([a.place(), a.place()], k=2)]),
        "exponential": lambda: [a.size_or_zero()],
        "normal": lambda: [a.place(), a.size_or_zero()],
        "lognormal": lambda: [a.place(), min(a.size_or_zero(), 9.0)],
        "gamma": lambda: [a.size_or_zero(), a.size_or_zero()],
        "standard_gamma": lambda: [a.size_or_zero()],
        "multinomial": lambda: [a.trials(), a.choice([a.probabilities(), [0.1, 0.2, 0.3]])],
        "negative_binomial": lambda: [a.size(), a.chance() or 1e-9],
        "beta": a.beta_shapes,
        "weibull": lambda: [a.size_or_zero()],
        "pareto": lambda: [a.size()],
        "poisson": lambda: [a.mean_count()],
        "binomial": lambda: [a.choice([a.trials(), a.trials() * 1000]), a.chance()],
        "geometric": lambda: [a.chance() or 1e-12],
        "choice": lambda: [a.randint(1, 30)],
        "weighted_choice": lambda: [a.probabilities()],
        "sample": a.subset,
        "shuffle": lambda: [a.randint(0, 20)],
        "permutation": lambda: [a.randint(0, 20)],
    }


def r_makers(a: Arguments) -> Makers:
    return {
        "set.seed": lambda: [a.randint(1 - 2**31, 2**31 - 1)],
        "runif": a.bounds,
        "rexp": lambda: [a.size()],
        "rnorm": lambda: [a.place(), a.size_or_zero()],
        "rlnorm": lambda: [a.place(), min(a.size_or_zero(), 9.0)],
        "rweibull": lambda: [a.size(), a.size_or_zero()],
        "rgamma": lambda: [a.size_or_zero(), a.size()],
        "rpois": lambda: [a.mean_count()],
        "rbinom": lambda: [a.trials(), a.chance()],
        "rbeta": a.beta_shapes,
        "rgeom": lambda: [a.chance() or 1e-12],
        "rnbinom": lambda: [a.size(), a.chance() or 1e-9],
        "rnbinom_mu": lambda: [a.size(), a.mean_count()],
        "sample": a.r_sample,
        "sample_int": a.r_numbers,
        "sum": lambda: [a.summands()],
        "cumsum": lambda: [a.summands()],
        "mean": lambda: [a.summands()],
    }


def arithmetic_makers(a: Arguments) -> Makers:
    sums: Makers = dict.fromkeys(
        ["sum", "compensated_sum", "math.fsum", "statistics.mean", "np.sum", "np.mean"], lambda: [a.floats()]
    )
    return sums | {
        "repr": lambda: [a.any_float()],
        "format": lambda: [a.any_float(), a.randint(0, 6)],
        "round": lambda: [a.any_float(), a.choice([a.randint(-5, 6), a.randint(-330, 330)])],
        "np.round": lambda: [a.place() * a.size(), a.randint(-3, 25)],
        "np.std": lambda: [a.floats(), a.randint(0, 1)],
        "np.quantile": lambda: [a.floats(), a.chance()],
        "np.percentile": lambda: [a.floats(), a.randint(0, 100)],
        "np.median": lambda: [a.floats()],
        "pow": lambda: a.choice([[a.place(), a.randint(0, 4)], [a.size(), a.choice([0.5, -1, a.place()])]]),
        "pd.series": lambda: [a.column()],
        "pd.rows": lambda: [a.column()],
        "pd.groupby": lambda: [a.column()],
        "pd.sorted_groupby": lambda: [a.column()],
    }


def shuffled(rng: Any, count: int) -> list[int]:
    items = list(range(count))
    rng.shuffle(items)
    return items


def on_python(seed: int, calls: list[Call]) -> list[Any]:
    rng = random.Random(seed)
    special: dict[str, Callable[..., Any]] = {
        "seed": lambda text: rng.seed(int(text)),
        "getrandbits": lambda k: str(rng.getrandbits(k)),
        "choices": lambda n, k: (
            rng.choices(range(n), k=k) if isinstance(n, int) else rng.choices(range(len(n)), n, k=k)
        ),
        "sample": lambda n, k: rng.sample(range(n), k),
        "shuffle": lambda n: shuffled(rng, n),
    }
    return [(special.get(name) or getattr(rng, name))(*args) for name, args in calls]


def on_numpy(rng: Any, calls: list[Call]) -> list[Any]:
    special: dict[str, Callable[..., Any]] = {
        "weighted_choice": lambda p: rng.choice(len(p), p=p),
        "sample": lambda n, k: rng.choice(n, k, replace=False),
        "shuffle": lambda n: shuffled(rng, n),
        "spawn": lambda n: rng.spawn(n)[-1].random(),
    }
    return [np.asarray((special.get(name) or getattr(rng, name))(*args)).tolist() for name, args in calls]


def on_r(seed: int, calls: list[Call]) -> list[Any]:
    def code(name: str, args: list[Any]) -> str:
        if name == "set.seed":
            return f"set.seed({args[0]})"
        if name == "sample_int":
            return f"sample({args[0]}, {args[1]}, {str(args[2]).upper()})"
        # In hexadecimal, since R does not always read a decimal as the nearest float.
        if name in ("sum", "cumsum", "mean"):
            return name + "(c(" + ",\n".join(value.hex() for value in args[0]) + "))"
        if name == "rnbinom_mu":
            return f"rnbinom(1, {args[0].hex()}, mu = {args[1].hex()})"
        if name != "sample":
            return f"{name}(1, {', '.join(float(arg).hex() for arg in args)})"
        items, size, replace = args[0], args[1], str(args[2]).upper()
        if isinstance(items, int):
            return f"sample.int({items}, {size}, {replace}) - 1"
        return f"sample.int({len(items)}, {size}, {replace}, c({', '.join(map(str, items))})) - 1"

    def result(name: str, line: str) -> Any:
        values = [float.fromhex(word) for word in line.split()]
        if name == "cumsum":
            return values
        if name in ("sample", "sample_int"):
            return [int(value) for value in values]
        if name in ("rpois", "rbinom", "rgeom", "rnbinom", "rnbinom_mu"):
            return int(values[0])
        return values[0] if values else None

    lines = [f"cat(sprintf('%a', as.numeric({code(*call)})), '\\n')" for call in calls]
    script = "\n".join([f"set.seed({seed})", *lines, ""])
    done = subprocess.run(["Rscript", "-"], input=script, text=True, capture_output=True, check=True)
    return [result(name, line) for (name, _), line in zip(calls, done.stdout.splitlines(), strict=True)]


def on_floats(calls: list[Call], old_python: str, new_python: str) -> list[Any]:
    def sums(python: str, wanted: str) -> Callable[[Any], Any]:
        script = "import json, sys; print([sum(values) for values in json.load(sys.stdin)])"
        lists = json.dumps([args[0] for name, args in calls if name == wanted])
        results = iter(json.loads(subprocess.check_output([python, "-c", script], input=lists, text=True)))
        return lambda _: next(results)

    def series(values: list[float | None]) -> list[float]:
        column = pd.Series(values, dtype=float)
        return [column.sum(), column.mean()]

    def rows(values: list[float | None]) -> list[float]:
        frame = pd.concat([pd.DataFrame({"x": [value], "y": [1]}, dtype=float) for value in values])
        return [frame.sum()["x"], frame.mean()["x"]]

    def group(values: list[float | None], last_key: int) -> list[float]:
        groups = pd.Series([*values, 1], dtype=float).groupby([0] * len(values) + [last_key])
        return [groups.sum()[0], groups.mean()[0]]

    functions: dict[str, Callable[..., Any]] = {
        "repr": repr,
        "format": lambda value, decimals: f"{value:9.{decimals}f}",
        "round": round,
        "sum": sums(old_python, "sum"),
        "compensated_sum": sums(new_python, "compensated_sum"),
        "math.fsum": math.fsum,
        "statistics.mean": statistics.mean,
        "np.round": np.round,
        "np.sum": np.sum,
        "np.mean": np.mean,
        "np.std": lambda values, ddof: np.std(values, ddof=ddof),
        "np.quantile": np.quantile,
        "np.percentile": np.percentile,
        "np.median": np.median,
        "pow": lambda base, exponent: base**exponent,
        "pd.series": series,
        "pd.rows": rows,
        "pd.groupby": lambda values: group(values, -1),
        "pd.sorted_groupby": lambda values: group(values, 1),
    }
    return [functions[name](*args) for name, args in calls]


def record(a: Arguments, options: argparse.Namespace) -> dict[str, Any]:
    def choose(makers: Makers) -> list[Call]:
        names = a.choices(options.only or list(makers), k=options.length)
        return [(name, makers[name]()) for name in names]

    case: dict[str, Any] = {"family": options.family}
    match options.family:
        case "python":
            seed = a.choice([-1, 1]) * a.getrandbits(a.choice([1, 32, 33, 64, 65, 127]))
            calls = choose(python_makers(a))
            case["seed"], values = str(seed), on_python(seed, calls)
        case "numpy":
            seeds = [a.getrandbits(a.choice([1, 32, 64, 128])) for _ in range(a.choice([1, 1, 2, 5]))]
            own: Makers = {"integers": a.integers, "spawn": lambda: [a.randint(1, 3)]}
            calls = choose(numpy_makers(a) | own | {"dirichlet": lambda: [a.concentrations(0)]})
            case["seed"], values = list(map(str, seeds)), on_numpy(np.random.default_rng(seeds), calls)
        case "numpy_legacy":
            seed = a.choice([0, 2**32 - 1, a.getrandbits(32), a.getrandbits(32)])
            own = {"randint": a.integers, "seed": lambda: [a.getrandbits(32)]}
            calls = choose(numpy_makers(a) | own | {"dirichlet": lambda: [a.concentrations(1)]})
            case["seed"], values = seed, on_numpy(np.random.RandomState(seed), calls)
        case "r":
            seed = a.randint(1 - 2**31, 2**31 - 1)
            calls = choose(r_makers(a))
            case["seed"], values = seed, on_r(seed, calls)
        case _:
            calls = choose(arithmetic_makers(a))
            values = on_floats(calls, options.old_python, options.new_python)
    return case | {"calls": [[*call, value] for call, value in zip(calls, values, strict=True)]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    families = ["python", "numpy", "numpy_legacy", "r", "arithmetic"]
    parser.add_argument("--family", choices=families, required=True)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=10)
    parser.add_argument("--length", type=int, default=400, help="calls in each case")
    parser.add_argument("--only", nargs="+", metavar="FUNCTION", help="call only these")
    parser.add_argument("--old-python", default="python3.11", help="a Python up to 3.11, for its sum")
    parser.add_argument("--new-python", default="python3.12", help="a Python from 3.12, for its sum")
    options = parser.parse_args()
    arguments = Arguments(f"{options.family} {options.seed}")
    for _ in range(options.count):
        print(json.dumps(record(arguments, options), separators=(",", ":")))


if __name__ == "__main__":
    main()
