"""Holds the recipe in examples/pandas_frames.py to a program whose results follow from arithmetic."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "examples"))

from pandas_frames import run

build = ["cargo", "build", "--quiet", "--example=fragile", "--example=how_many_repairers"]
subprocess.run(build, check=True, cwd=ROOT)
programs = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/examples"

frames = run(programs / "fragile", offset=-0.5, replications=3, procsim_seed=0)
runs, orders = frames["replications"], frames["orders"]
assert list(runs.columns) == ["scenario", "replication", "seed", "x"]
assert list(runs["scenario"]) == ["", "", ""]
assert list(runs["x"]) == [0.5, 1.5, 2.5]
# The second to fourth outputs of SplitMix64 from 0.
assert list(runs["seed"]) == [0x6E789E6AA1B965F4, 0x06C45D188009454F, 0xF88BB8A8724C81EC]
assert list(orders["item"]) == ["NA"] * 3
assert list(orders["size"]) == [0.1 * number for number in (1, 2, 3)]

# With no cost for downtime, the cost is the wages.
runs = run(programs / "how_many_repairers", wage=10, downtime=0, replications=2)["replications"]
costs = runs.groupby("scenario")["cost"].mean().to_dict()
assert costs == {f"repairers = {count}": 10 * count for count in range(2, 8)}

try:
    run(programs / "fragile", fail=1)
except subprocess.CalledProcessError:
    print("frames: ok")
else:
    sys.exit("a failed replication went unnoticed")
