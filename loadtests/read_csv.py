"""Times Barometer and pandas.read_csv on the same made-up CSV files, in turn. Both may use every core.

Barometer parses all six columns and answers with one row, as a whole `barometer compute` process and as a
running server that is sent the file. pandas's time is the read_csv call alone, which leaves times as text.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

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


def check(output: str, want: float) -> None:
    if float(output.split(",")[-1]) != want:
        raise SystemExit(f"Barometer answered {output!r}, not {want}")


def run_command(binary: str, path: Path, want: float) -> None:
    command = [binary, "compute", str(path), "-i", EVERY_COLUMN, "--tail", "1"]
    check(subprocess.run(command, check=True, capture_output=True, text=True).stdout, want)


@contextmanager
def serving(binary: str) -> Iterator[str]:
    command = [binary, "serve", "--listen", "127.0.0.1:0", "--log", "error"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().split("://")[1].strip()
        finally:
            server.kill()


def post(address: str, body: bytes, want: float) -> None:
    with closing(HTTPConnection(address)) as connection:
        query = urlencode({"indicator": EVERY_COLUMN, "tail": 1})
        connection.request("POST", f"/v1/compute?{query}", body, {"Accept": "text/csv"})
        check(connection.getresponse().read().decode(), want)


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
    parser.add_argument("--runs", type=int, default=15)
    arguments = parser.parse_args()

    bars = made_up_bars(arguments.rows)
    want = float(sum(bars.iloc[-1, 1:]))
    times = bars["time"].to_numpy().astype("datetime64[s]")
    layouts = {
        "ISO times": np.datetime_as_string(times, timezone="UTC"),
        "epoch times": times.astype("int64"),
    }
    print(f"| {arguments.rows:,} rows | pandas {pd.__version__} | Command line | HTTP |\n|---|--:|--:|--:|")
    binary = str(arguments.binary)
    with tempfile.TemporaryDirectory() as folder, serving(binary) as address:
        for name, column in layouts.items():
            path = Path(folder) / "bars.csv"
            bars.assign(time=column).to_csv(path, index=False)
            calls: list[Callable[[], Any]] = [
                partial(pd.read_csv, path),
                partial(run_command, binary, path, want),
                partial(post, address, path.read_bytes(), want),
            ]
            theirs, *ours = best_seconds(calls, arguments.runs)
            cells = " | ".join(f"{seconds * 1e3:.0f} ms ({theirs / seconds:.2f}x)" for seconds in ours)
            print(f"| {name} | {theirs * 1e3:.0f} ms | {cells} |", flush=True)


if __name__ == "__main__":
    main()
