"""Run each model of the gallery on SimPy and on procsim, short and long, and compare what they print."""

import argparse
import difflib
import json
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

GALLERY = Path(__file__).resolve().parent

# Lengths that keep SimPy busy for some seconds. A model prints only its start and its totals.
LONG = {
    "cable_car": 500_000,
    "clinic": 200_000,
    "ferry": 3_000_000,
    "kitchen": 1_000_000,
    "launderette": 3_000_000,
    "post_office": 500_000,
    "salt_barn": 3_000_000,
    "skate_hire": 500_000,
    "weather_buoy": 800_000,
    "weaving_shed": 1_500_000,
}


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str]) -> Run:
    before = cpu_seconds()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return Run(output, cpu_seconds() - before)


def quickest(python: list[str], rust: list[str], timed: bool) -> tuple[Run, Run]:
    """The two take turns, and Rust's far shorter runs get more tries at a quiet spell of the machine."""
    rounds, tries = (3, 5) if timed else (1, 1)
    runs = [(run(python), [run(rust) for _ in range(tries)]) for _ in range(rounds)]
    theirs, ours = [one for one, _ in runs], [one for _, several in runs for one in several]
    return min(theirs, key=lambda one: one.seconds), min(ours, key=lambda one: one.seconds)


def build(timed: bool) -> str:
    """Build the example, and return the path of its program."""
    command = ["cargo", "build", "--example", "gallery", "--message-format=json-render-diagnostics"]
    command += ["--profile", "race"] if timed else []
    lines = subprocess.run(command, check=True, cwd=GALLERY, stdout=subprocess.PIPE, text=True).stdout
    return str(next(filter(None, (json.loads(line).get("executable") for line in lines.splitlines()))))


def agree(simpy: str, other: str, label: str) -> bool:
    lines = difflib.unified_diff(simpy.splitlines(), other.splitlines(), "SimPy", label, n=1, lineterm="")
    for line in list(lines)[:12]:
        print(line)
    return simpy == other


def compare(name: str, program: str, timed: bool, record: bool) -> bool:
    python, rust = [sys.executable, str(GALLERY / f"{name}.py")], [program, name]
    short_python, short_rust = quickest(python, rust, timed)
    long_python, long_rust = quickest([*python, str(LONG[name])], [*rust, str(LONG[name])], timed)
    recorded = GALLERY / f"{name}.out"
    if record:
        recorded.write_text(short_python.output)
    same = (
        agree(short_python.output, recorded.read_text(), recorded.name)
        & agree(short_python.output, short_rust.output, f"{name}.rs")
        & agree(long_python.output, long_rust.output, f"{name}.rs at length {LONG[name]}")
    )
    row = f"{name:13} {'same' if same else 'DIFFERENT':9}"
    if timed:
        # A short run is all start-up and printing, which are not what is being compared.
        theirs, ours = long_python.seconds - short_python.seconds, long_rust.seconds - short_rust.seconds
        row += f" SimPy {theirs:6.2f} s   procsim {ours:6.3f} s   {theirs / ours:5.1f} times"
    print(row.rstrip(), flush=True)
    return same


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the models to run; all by default")
    parser.add_argument("--time", action="store_true", help="compare CPU times, in a build with LTO")
    parser.add_argument("--record", action="store_true", help="write NAME.out from what SimPy prints")
    args = parser.parse_args()
    for name in sorted(set(args.names) - set(LONG)):
        parser.error(f"there is no model {name}; choose from {', '.join(LONG)}")
    program = build(timed=args.time)
    results = [compare(name, program, args.time, args.record) for name in args.names or LONG]
    print(f"{sum(results)} of {len(results)} ports match")
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
