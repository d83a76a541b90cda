"""Times Barometer and pandas.read_csv on the same made-up CSV files, in turn, on one thread each.

Barometer's time is a whole `barometer compute` process that parses all six columns and prints one row.
pandas's time is the read_csv call alone.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
EVERY_COLUMN = "open + high + low + close + volume"


def made_up_bars(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    close = (1000 * np.exp(np.cumsum(random.normal(0, 2e-4, rows)))).round(2)
    open_ = np.concatenate([close[:1], close[:-1]])
    return pd.DataFrame(
        {
            "time": np.datetime64("2024-01-01T00:00:00") + np.arange(rows) * 60,
            "open": open_,
            "high": (np.maximum(open_, close) + random.random(rows)).round(2),
            "low": (np.minimum(open_, close) - random.random(rows)).round(2),
            "close": close,
            "volume": random.integers(1, 1_000_000, rows),
        }
    )


def run_barometer(binary: str, path: Path, want: float) -> None:
    command = [binary, "compute", str(path), "-i", EVERY_COLUMN, "--tail", "1"]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    if float(output.split(",")[-1]) != want:
        raise SystemExit(f"{path.name}: Barometer printed {output!r}, not {want}")


def best_seconds(calls: list[Callable[[], Any]], runs: int) -> list[float]:
    best = [float("inf")] * len(calls)
    for _ in range(runs):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--binary", default=os.environ.get("BAROMETER_BIN", ROOT / "target/release/barometer")
    )
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()

    bars = made_up_bars(arguments.rows)
    want = float(sum(bars.iloc[-1, 1:]))
    times = bars["time"].to_numpy().astype("datetime64[s]")
    layouts = {
        "ISO times": np.datetime_as_string(times, timezone="UTC"),
        "epoch times": times.astype("int64"),
    }
    print(f"| {arguments.rows:,} rows | Barometer | pandas {pd.__version__} | ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, column in layouts.items():
            path = Path(folder) / "bars.csv"
            bars.assign(time=column).to_csv(path, index=False)
            calls: list[Callable[[], Any]] = [
                partial(run_barometer, str(arguments.binary), path, want),
                partial(pd.read_csv, path),
            ]
            ours, theirs = best_seconds(calls, arguments.runs)
            print(
                f"| {name} | {ours * 1e3:.0f} ms | {theirs * 1e3:.0f} ms | {theirs / ours:.1f}x |", flush=True
            )


if __name__ == "__main__":
    main()
