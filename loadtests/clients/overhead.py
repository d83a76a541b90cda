"""Times the Python client against a bare pyarrow Flight call on a million made-up bars.

pip install "./clients/python[pandas,polars]" && python loadtests/clients/overhead.py target/release/barometer
"""

import argparse
import json
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import barometer
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from pyarrow import flight

BARS = 1_000_000
GOAL = 1.3
# The bare call is given whichever of these batch lengths suits it best.
BATCH_ROWS = (1 << 16, 1 << 18, BARS)


def bare_call(connection: Any, table: pa.Table, indicators: list[str], batch_rows: int) -> pa.Table:
    command = flight.FlightDescriptor.for_command(json.dumps({"indicators": indicators}))
    writer, reader = connection.do_exchange(command)
    with writer:
        writer.begin(table.schema)
        writer.write_table(table, max_chunksize=batch_rows)
        writer.done_writing()
        return reader.read_all()


def medians(calls: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The calls take turns in a shuffled order, so that drift and their leftovers touch all alike."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    order = random.Random(0)
    for _ in range(rounds):
        for name in order.sample(list(calls), len(calls)):
            start = time.perf_counter()
            calls[name]()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def compare(
    address: str, columns: dict[str, Any], indicators: list[str], rounds: int
) -> tuple[float, dict[str, float]]:
    """The bare call's seconds, and the ratio to it of each kind of table."""
    table, frame = pa.table(columns), pd.DataFrame(columns)
    kinds = {
        "pandas": frame.set_index("time") if "time" in columns else frame,
        "polars": pl.DataFrame(columns),
        "pyarrow": table,
        "NumPy": columns,
    }
    with flight.connect(f"grpc://{address}") as connection, barometer.Client(address) as client:
        expected = bare_call(connection, table, indicators, BARS)[indicators[0]]
        for data in kinds.values():
            np.testing.assert_array_equal(client.compute(data, *indicators)[indicators[0]], expected)
        calls: dict[str, Callable[[], object]] = {
            **{str(rows): partial(bare_call, connection, table, indicators, rows) for rows in BATCH_ROWS},
            **{kind: partial(client.compute, data, *indicators) for kind, data in kinds.items()},
        }
        seconds = medians(calls, rounds)
    bare = min(seconds[str(rows)] for rows in BATCH_ROWS)
    return bare, {kind: seconds[kind] / bare for kind in kinds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of barometer")
    parser.add_argument("--rounds", type=int, default=41)
    arguments = parser.parse_args()

    close = 100 * np.exp(np.random.default_rng(0).normal(0, 1e-3, BARS).cumsum())
    bars = {"time": np.datetime64("2024-01-01", "us") + np.arange(BARS) * np.timedelta64(1, "m")}
    bars |= {
        "open": close,
        "high": close * 1.001,
        "low": close * 0.999,
        "close": close,
        "volume": close * 1e3,
    }
    cases = {
        "close; `rsi(14)`": ({"close": close}, ["rsi(14)"]),
        "close; `rsi(14)`, `macd`": ({"close": close}, ["rsi(14)", "macd"]),
        "time and OHLCV; `rsi(14)`, `macd`": (bars, ["rsi(14)", "macd"]),
    }

    worst = 0.0
    command = [arguments.binary, "serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            address = server.stdout.readline().split("://")[1].strip()
            print(
                "| Columns; indicators | Bare call | pandas | polars | pyarrow | NumPy |\n" + "|---" * 6 + "|"
            )
            for title, (columns, indicators) in cases.items():
                bare, ratios = compare(address, columns, indicators, arguments.rounds)
                cells = " | ".join(f"{ratio:.2f}x" for ratio in ratios.values())
                print(f"| {title} | {bare * 1e3:.0f} ms | {cells} |")
                worst = max(worst, *ratios.values())
        finally:
            server.kill()
    if worst > GOAL:
        sys.exit(f"the goal of {GOAL}x is missed")


if __name__ == "__main__":
    main()
