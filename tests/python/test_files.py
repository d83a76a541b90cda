"""Made-up prices, as pandas, polars and pyarrow really write them, give the values of a clean CSV."""

import io
import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import feather

CLOSES = [1200 + day * day * 37 % 101 / 4 for day in range(20)]
DAYS = pd.date_range("2026-02-02", periods=len(CLOSES), tz="UTC", name="Date")
FRAME = pd.DataFrame({"Close": CLOSES, "Volume": range(1000, 1020), "Note": "a, b"}, index=DAYS)
NAIVE = FRAME.tz_localize(None)
POLARS = pl.DataFrame(
    {"ticker": "ACME", "time": DAYS.to_pydatetime().tolist(), "close": CLOSES, "tags": [[1]] * 20}
)
ARROW = pa.table({"symbol": pa.array(["ACME"] * 20).dictionary_encode(), "time": DAYS, "close": CLOSES})
WANT = {
    "time": [day.strftime("%Y-%m-%dT%H:%M:%SZ") for day in DAYS],
    "mom(1)": [None, *(after - before for before, after in zip(CLOSES, CLOSES[1:], strict=False))],
}


def compute(path: Path, *flags: str) -> bytes:
    command = [os.environ["BAROMETER_BIN"], "compute", str(path), "-i", "mom(1)", *flags]
    result = subprocess.run(command, capture_output=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


def in_batches(path: Path, table: Any) -> None:
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_stream(path, table.schema, options=options) as writer:
        writer.write_table(table, max_chunksize=7)


def retyped(name: str, kind: Any) -> Any:
    return ARROW.set_column(ARROW.schema.get_field_index(name), name, ARROW[name].cast(kind))


WRITERS: dict[str, Callable[[Path], Any]] = {
    "pandas csv": FRAME.to_csv,
    "pandas csv, unnamed index": FRAME.rename_axis(None).to_csv,
    "pandas csv, zoned": FRAME.tz_convert("America/New_York").to_csv,
    "pandas csv, european": lambda path: NAIVE.to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    "pandas csv, two headers": pd.concat({"ACME": FRAME}, axis=1).swaplevel(axis=1).to_csv,
    "pandas csv, gzip": lambda path: FRAME.to_csv(path, compression="gzip"),
    "pandas json lines": lambda path: FRAME.reset_index().to_json(
        path, orient="records", lines=True, date_format="iso"
    ),
    **{
        f"pandas json, {orient}": lambda path, orient=orient: FRAME.to_json(
            path, orient=orient, date_format="iso"
        )
        for orient in ("columns", "index", "split", "table")
    },
    "pandas parquet": FRAME.to_parquet,
    "pandas parquet, unnamed index": NAIVE.rename_axis(None).to_parquet,
    "pandas feather": FRAME.reset_index().to_feather,
    "polars csv": POLARS.drop("tags").write_csv,
    "polars json": POLARS.write_json,
    "polars file": lambda path: POLARS.write_ipc(path, compression="lz4"),
    "polars stream": lambda path: POLARS.write_ipc_stream(path, compression="zstd"),
    "polars categories": POLARS.cast({"ticker": pl.Categorical, "time": pl.Date}).write_ipc,
    "polars decimals": POLARS.cast({"close": pl.String}).cast({"close": pl.Decimal(38, 18)}).write_parquet,
    "polars parquet": POLARS.cast({"ticker": pl.Categorical}).write_parquet,
    "polars parquet, lz4": lambda path: POLARS.write_parquet(path, compression="lz4"),
    "pyarrow batches": lambda path: in_batches(path, ARROW),
    "pyarrow f32": lambda path: in_batches(path, retyped("close", pa.float32())),
    "pyarrow feather": lambda path: feather.write_feather(retyped("close", pa.decimal256(40, 2)), path),
    "pyarrow int96": lambda path: pq.write_table(ARROW, path, use_deprecated_int96_timestamps=True),
    **{
        f"pyarrow parquet, {codec}": lambda path, codec=codec: pq.write_table(
            ARROW, path, compression=codec, row_group_size=7, data_page_version="2.0", write_page_index=True
        )
        for codec in ("none", "gzip", "zstd", "lz4")
    },
}


@pytest.mark.parametrize("name", WRITERS)
def test_same_values(name: str, tmp_path: Path) -> None:
    path = tmp_path / "bars"
    WRITERS[name](path)
    columns = json.loads(compute(path, "--format", "json"))["columns"]
    assert {key: columns[key] for key in WANT} == WANT


def test_parquet_out_keeps_the_time_type(tmp_path: Path) -> None:
    table = retyped("time", pa.timestamp("ms", "Asia/Tokyo"))
    pq.write_table(table, tmp_path / "bars")
    reply = pq.read_table(io.BytesIO(compute(tmp_path / "bars", "--format", "parquet")))
    assert reply["time"] == table["time"]
    assert reply["mom(1)"].to_pylist() == WANT["mom(1)"]


def test_parquet_that_unpacks_to_many_times_its_size(tmp_path: Path) -> None:
    pq.write_table(pa.table({"close": [1.5] * 200_000}), tmp_path / "bars")
    assert compute(tmp_path / "bars", "--tail", "1").splitlines() == [b"mom(1)", b"0.0"]


def test_options_settle_an_ambiguous_file(tmp_path: Path) -> None:
    (tmp_path / "bars").write_text('01/02/2026,"1,250"\n02/02/2026,"1,500"\n')
    flags = ["--columns", "time,close", "--date-order", "dmy", "--decimal", "comma", "--tail", "1"]
    assert compute(tmp_path / "bars", *flags).splitlines()[1] == b"2026-02-02T00:00:00Z,0.25"
