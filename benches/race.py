#!/usr/bin/env python3
"""Build procsim and its peers, race them, check their answers, and print each ratio beside its target.

A wrong answer or a program that fails is an error. A missed target is only reported.
"""

from __future__ import annotations

import argparse
import importlib.metadata
import itertools
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from peers import race
from peers.race import Row, Workload

ROOT = Path(__file__).resolve().parent.parent
PEERS = ROOT / "benches" / "peers"
RUST_PEERS = ("odem-rs", "simu-des")
HEADINGS = ["Target", "Measured", "Must", "Aim", "Verdict"]
BUILDS = ("procsim", "no LTO")
REALISTIC_SPEED = 50  # how many times as fast as SimPy the realistic workloads must be
SECONDS_TOGETHER = 3  # about how long each program runs in a round of --together
QUICK_SHARE = 0.2
REPLICATIONS = 100
# What the clinic can keep, and how many times the instructions without statistics that may take.
CLINIC_COSTS = {"no LTO": (1.4, 1.15), "--experiment": (1.8, 1.3), "--history": (3, 1.8)}

# A package as `cargo new` and `cargo add` leave it: no profile, and procsim's default features.
USER_MANIFEST = """\
[package]
name = "user"
version = "0.0.0"
edition = "2024"

[[bin]]
name = "workloads"
path = "../../examples/workloads.rs"

[[bin]]
name = "realistic"
path = "../../examples/realistic.rs"

[dependencies]
procsim = { path = "../.." }

[workspace]
"""

Commands = dict[str, list[str]]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def build(package: Path, profile: str, *arguments: str) -> dict[str, str]:
    """Builds with one of the package's own profiles, and gives the paths of the programs by name."""
    say(f"Building {package}")
    command = ["cargo", "build", "--profile", profile, "--message-format=json-render-diagnostics", *arguments]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("CARGO_PROFILE_")}
    # A folder shared between packages would let one `workloads` overwrite the other.
    command += ["--target-dir", str(package / "target")]
    cargo = subprocess.run(command, cwd=package, env=environment, stdout=subprocess.PIPE, check=False)
    if cargo.returncode:
        raise SystemExit(f"the build in {package} failed")
    messages = map(json.loads, cargo.stdout.splitlines())
    return {it["target"]["name"]: it["executable"] for it in messages if it.get("executable")}


def build_as_user() -> dict[str, str]:
    package = ROOT / "target" / "user"
    package.mkdir(parents=True, exist_ok=True)
    (package / "Cargo.toml").write_text(USER_MANIFEST)
    shutil.copy(ROOT / "Cargo.lock", package)  # so that only the profile differs
    return build(package, "release")


def find_simpy(script: str) -> Commands:
    try:
        say(f"Found SimPy {importlib.metadata.version('simpy')} for {script}")
    except importlib.metadata.PackageNotFoundError:
        say(f"Going on without SimPy. To include it: {sys.executable} -m pip install simpy==4.1.2")
        return {}
    return {"SimPy": [sys.executable, str(PEERS / script)]}


def build_all() -> tuple[Commands, Commands, str]:
    """The command of each column of the race and of its realistic rows, and the path of `machine_repair`."""
    if not shutil.which("cargo"):
        raise SystemExit("the race needs `cargo`, which is not on the PATH")
    simpy = find_simpy("workloads.py")
    peers = build(PEERS, "release", "--locked")
    examples = ("--example=workloads", "--example=realistic", "--example=machine_repair")
    ours, user = build(ROOT, "race", "--locked", *examples), build_as_user()
    commands = {
        "bare": [peers["bare"]],
        "odem-rs": [peers["odem"]],
        "simu-des": [peers["simu"]],
        **simpy,
        "procsim": [ours["workloads"]],
        "no LTO": [user["workloads"]],
        "--stats": [ours["workloads"], "--stats"],
        "trajectory": [ours["workloads"]],
    }
    realistic = {
        **find_simpy("realistic.py"),
        "procsim": [ours["realistic"]],
        "no LTO": [user["realistic"]],
        **{flag: [user["realistic"], flag] for flag in ("--no-stats", "--experiment", "--history")},
    }
    return commands, realistic, ours["machine_repair"]


def entry(program: str, name: str, workload: Workload, slow: bool) -> Workload | None:
    """What a program runs on a row, if anything."""
    match program:
        case "SimPy":
            return race.for_python(name, workload, slow)
        case "simu-des" if name == "queue":  # it has no store
            return None
        case "--stats" | "trajectory" if name != "customers":
            return None
        case "trajectory":
            return replace(workload, name="trajectory")
    return workload


def run_rows(commands: Commands, names: list[str], share: float, rounds: int, slow: bool) -> dict[str, Row]:
    """Each round goes through all rows, so that a slow spell of the machine cannot cover one row's."""
    rows: dict[str, Row] = {name: {} for name in names}
    for number, (name, row) in itertools.product(range(1, rounds + 1), rows.items()):
        say(f"Racing {name}, round {number} of {rounds}")
        for program, command in commands.items():
            if workload := entry(program, name, race.WORKLOADS[name].scaled(share), slow):
                result = race.measure(command, workload)
                race.keep_fastest(row, program, result)
                # Only SimPy draws other random numbers.
                if program != "SimPy" and result.line != (line := row["bare"].line):
                    raise SystemExit(f"on {name}, {program} printed `{result.line}` but bare `{line}`")
    return rows


def run_realistic(commands: Commands, names: list[str], share: float, rounds: int) -> dict[str, Row]:
    """SimPy runs a share of the size, and procsim has to print the same at that size."""
    rows: dict[str, Row] = {name: {} for name in names}
    for number, (name, row) in itertools.product(range(1, rounds + 1), rows.items()):
        say(f"Racing {name}, round {number} of {rounds}")
        workload = race.REALISTIC[name].scaled(share)
        for program, command in commands.items():
            if name != "clinic" and program in ("--experiment", "--history"):
                continue
            part = workload.scaled(race.PYTHON_SHARE) if program == "SimPy" else workload
            result = race.measure(command, part)
            race.keep_fastest(row, program, result)
            ours = race.measure(commands["procsim"], part) if program == "SimPy" else row["procsim"]
            if result.line != ours.line:
                raise SystemExit(f"on {name}, {program} printed `{result.line}` but procsim `{ours.line}`")
    return rows


def run_together(commands: Commands, name: str, share: float, rounds: int) -> Iterator[list[str]]:
    """Runs SimPy and procsim at once on one core, so that a slow spell of the machine slows both."""
    sample = race.REALISTIC[name].scaled(share * race.PYTHON_SHARE)
    trials = {program: race.measure(commands[program], sample) for program in ("SimPy", *BUILDS)}
    if len(answers := {trial.line for trial in trials.values()}) > 1:
        raise SystemExit(f"on {name}, the programs printed different lines: {sorted(answers)}")
    # At the speed that is asked for, all take equally long.
    part = replace(sample, size=round(share * SECONDS_TOGETHER * 1e9 / trials["SimPy"].nanoseconds))
    workload = part.scaled(REALISTIC_SPEED)
    core = {min(os.sched_getaffinity(0))}
    gains: dict[str, list[float]] = {build: [] for build in BUILDS}
    with ThreadPoolExecutor(len(trials) + 1, initializer=os.sched_setaffinity, initargs=(0, core)) as pool:
        for number in range(1, rounds + 1):
            say(f"Racing {name} on one core, round {number} of {rounds}")
            simpy = pool.submit(race.measure, commands["SimPy"], part)
            idle = pool.submit(race.measure, commands["SimPy"], replace(part, size=1))
            ours = {build: pool.submit(race.measure, commands[build], workload) for build in BUILDS}
            # A slow spell lengthens Python's start-up too, beyond what `measure` leaves out.
            delay = idle.result().nanoseconds * float(idle.result().line.split()[-2])
            theirs = simpy.result().nanoseconds - delay / part.size
            for build, run in ours.items():
                gains[build].append(theirs / run.result().nanoseconds)
    for build, values in gains.items():
        label = f"Speed against SimPy, on one core: {name}, {build} ({min(values):.0f} to {max(values):.0f})"
        yield Target(REALISTIC_SPEED, 100, "{:.0f}x").judge(label, statistics.median(values))


def instructions(command: list[str]) -> int:
    """What callgrind counts for 1,000 replications of the clinic."""
    counter = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}"]
    run = subprocess.run(
        [*counter, *command, "clinic", "120000"], capture_output=True, text=True, check=False
    )
    if run.returncode or not (count := re.search(r"Collected : (\d+)", run.stderr)):
        raise SystemExit(f"valgrind failed: {run.stderr.strip()}")
    return int(count[1])


def gain_of_second_thread(machine_repair: str, share: float, rounds: int) -> float:
    """Wall time on one thread over that on two, which must print the same."""
    seconds: dict[int, list[float]] = {1: [], 2: []}
    outputs = set()
    for number in range(1, rounds + 1):
        say(f"Replicating, round {number} of {rounds}")
        for threads, times in seconds.items():
            flags = [f"--replications={REPLICATIONS * share:.0f}", f"--threads={threads}", "--json"]
            start = time.perf_counter()
            run = subprocess.run([machine_repair, *flags], capture_output=True, text=True, check=False)
            times.append(time.perf_counter() - start)
            if run.returncode:
                raise SystemExit(f"machine_repair failed: {run.stderr.strip()}")
            outputs.add(run.stdout)
    if len(outputs) > 1:
        raise SystemExit("machine_repair printed different results in runs with the same seed")
    study = json.loads(outputs.pop())
    for metric, exact in study["exact"].items():
        if not abs(study[metric] / exact - 1) < 0.05:
            raise SystemExit(f"machine_repair is wrong: {metric} is {study[metric]}, not about {exact}")
    return min(seconds[1]) / min(seconds[2])


@dataclass(frozen=True)
class Target:
    """More is better if `aim` is above `must`, and otherwise less."""

    must: float | None
    aim: float
    form: str = "{:.2f}x"

    def judge(self, label: str, value: float) -> list[str]:
        sign, bound = (1, ">=") if self.must is not None and self.aim > self.must else (-1, "<=")
        if sign * value >= sign * self.aim:
            verdict = "aim met"
        elif self.must is None:
            verdict = "short of aim"
        else:
            verdict = "must met" if sign * value >= sign * self.must else "MISSED"
        limits = ("-" if it is None else f"{bound} {self.form.format(it)}" for it in (self.must, self.aim))
        return [label, self.form.format(value), *limits, verdict]


def ratios(best: dict[str, Row]) -> Iterator[list[str]]:
    """A line for each target that the rows of this run can judge."""
    # Each program's time as a multiple of procsim's.
    times = {
        name: {program: run.nanoseconds / row["procsim"].nanoseconds for program, run in row.items()}
        for name, row in best.items()
    }
    extra_time = Target(0.2, 0.1, "{:+.0%}")
    for name, row in times.items():
        peer = min((peer for peer in RUST_PEERS if peer in row), key=row.__getitem__)
        yield Target(1, 2).judge(f"Speed against the faster Rust peer: {name} ({peer})", row[peer])
    for name, row in times.items():
        if "SimPy" in row and not name.startswith("crowd"):
            yield Target(60, 100, "{:.0f}x").judge(f"Speed against SimPy: {name}", row["SimPy"])
    for name, row in times.items():
        yield Target(None, 1.5).judge(f"Time against the bare loop: {name}", 1 / row["bare"])
    if crowd := best.get("crowd-1e6"):
        megabytes = crowd["procsim"].megabytes
        yield Target(176, 128, "{:.0f} MB").judge("Peak memory for a million processes", megabytes)
    if customers := times.get("customers"):
        yield extra_time.judge("Extra time for --stats: customers", customers["--stats"] - 1)
    for name, row in times.items():
        yield extra_time.judge(f"Extra time without LTO: {name}", row["no LTO"] - 1)
    if customers:
        yield Target(3, 1.5).judge("Time as a trajectory: customers", customers["trajectory"])


def realistic_ratios(best: dict[str, Row], commands: Commands) -> Iterator[list[str]]:
    for name, row in best.items():
        if "SimPy" in row:
            for program in BUILDS:
                gain = row["SimPy"].nanoseconds / row[program].nanoseconds
                label = f"Speed against SimPy, with statistics: {name}, {program}"
                yield Target(REALISTIC_SPEED, 100, "{:.0f}x").judge(label, gain)
    if "clinic" in best and not shutil.which("valgrind"):
        say("Going on without counts of instructions. To include them, install valgrind.")
    elif "clinic" in best:
        without = instructions(commands["--no-stats"])
        for program, limits in CLINIC_COSTS.items():
            label = f"Instructions against --no-stats: clinic, {program}"
            yield Target(*limits).judge(label, instructions(commands[program]) / without)


def main() -> None:
    parts = [*race.WORKLOADS, *race.REALISTIC, "threads"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one short round, to try the race out")
    parser.add_argument("--only", action="append", choices=parts, help="may be given more than once")
    parser.add_argument("--rounds", type=race.positive, help="the fastest round counts (default: 7)")
    parser.add_argument("--slow", action="store_true", help="run SimPy on crowd-1e6 too")
    parser.add_argument("--together", action="store_true", help="only the realistic rows, on one core")
    args = parser.parse_args()
    share, rounds = (QUICK_SHARE, args.rounds or 1) if args.quick else (1.0, args.rounds or 7)
    chosen = args.only or parts
    real_rows = [name for name in race.REALISTIC if name in chosen]
    if args.together and not hasattr(os, "sched_setaffinity"):
        parser.error("--together needs Linux, to keep the programs on one core")
    if args.together and args.only and (others := set(args.only) - set(real_rows)):
        parser.error(f"--together is for the realistic rows, and not for {', '.join(sorted(others))}")

    commands, realistic, machine_repair = build_all()
    try:
        if args.together:
            if "SimPy" not in realistic:
                raise SystemExit("--together compares with SimPy, which this Python does not have")
            lines = [line for name in real_rows for line in run_together(realistic, name, share, rounds)]
            return race.print_table([HEADINGS, *lines])
        rows = [name for name in race.WORKLOADS if name in chosen]
        best = run_rows(commands, rows, share, rounds, args.slow)
        real = run_realistic(realistic, real_rows, share, rounds)
    except race.ProgramFailed as failure:
        raise SystemExit(str(failure)) from None
    lines = [HEADINGS, *ratios(best)]
    lines += realistic_ratios(real, realistic)
    if "threads" in chosen:
        gain = gain_of_second_thread(machine_repair, share, rounds)
        lines.append(Target(1.8, 2).judge("Speed of replications on two threads against one", gain))

    for results, programs in ((best, commands), (real, realistic)):
        if results:
            race.print_results(results, programs)
            print()
    race.print_table(lines)
    if args.quick:
        print("\nThese runs were too short to quote: leave out --quick for that.")


if __name__ == "__main__":
    main()
