"""Runs a procsim program from Python, and gets its results back as pandas frames.

cargo build --release --example how_many_repairers
python3 examples/pandas_frames.py target/release/examples/how_many_repairers
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd  # type: ignore[import-untyped]


def run(program: str | Path, **flags: object) -> dict[str, pd.DataFrame]:
    """Gives `replications` and each of the model's own tables. `warm_up=10` becomes `--warm-up=10`."""
    arguments = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items()]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, *arguments, "--csv", folder], check=True, stdout=subprocess.DEVNULL)
        return {path.stem: read(path) for path in Path(folder).glob("*.csv")}


def read(path: Path) -> pd.DataFrame:
    """Keeps every digit, and takes only an empty cell for a missing value."""
    frame = pd.read_csv(
        path, dtype={"scenario": str}, float_precision="round_trip", keep_default_na=False, na_values=[""]
    )
    return frame.fillna({"scenario": ""})


if __name__ == "__main__":
    for wage in (20, 60):
        runs = run(sys.argv[1], wage=wage, replications=10)["replications"]
        print(f"At a wage of {wage}, the cheapest is {runs.groupby('scenario')['cost'].mean().idxmin()}")
