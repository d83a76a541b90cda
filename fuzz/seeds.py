"""Writes made-up tables into fuzz/corpus/, so that each target starts from files that it can read."""

import gzip
import io
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

CSV = [
    "time,open,high,low,close,volume\n2026-04-29T09:30:00.5+02:00,2,3,1,2.5,7\n",
    "Title\n\nDatum;Uhrzeit;Schluss;Volume BTC\n29.04.26;9:30 PM;1.234,5 €;1,2M\nSource: made up\n",
    'Price,Close,Close\nTicker,A,B\nDate,,\n"Apr 29, 2026","$1,234",null\n',
    "1777420800000\t2\t3\t1\t2.5\t7\r\n20260429\t2\t3\t1\t2.5\t7\r\n",
    "<TICKER>,<DATE>,<TIME>,<CLOSE>,<TICKVOL>,<VOL>\nA,04/29/2026,093000,1,7,0\n",
]
JSON = [
    '{"symbol":"A","time":[60,120],"close":[1.5,NaN],"closed":[true,false]}',
    '{"bars":{"A":[{"t":"2026-04-29","mid":{"o":1,"c":"2"}}],"B\\/C":[{"c":1}]}}',
    '[[1777420800,"2",3,1,2,7]]',
    '{"columns":["c"],"index":[1777420800000],"data":[[1]]}',
    '{"Close":{"0":1,"1":2},"Date":{"0":"2026-04-29"}}',
    '[{"symbol":"A","x":[],"series":{"2026-04-29":{"4. close":"1"}}}]',
]


def tables() -> Iterator[Any]:
    times = [datetime(2026, 4, day, tzinfo=UTC) for day in (27, 28, 29)]
    symbols = pa.array(["ACME", "ACNE", "ACME"])
    prices = [Decimal("1.5"), None, Decimal("3.5")]
    yield pa.table({"symbol": symbols.dictionary_encode(), "time": times, "close": [1.5, None, 3.5]})
    yield pa.table({"symbol": symbols.cast(pa.string_view()), "close": prices, "tags": [[1], [], None]})
    yield pa.table({"symbol": symbols, "date": [time.date() for time in times], "close": [1, 2, 3]})


def arrow_files() -> Iterator[bytes]:
    for table in tables():
        for new_writer in (pa.ipc.new_stream, pa.ipc.new_file):
            for compression in (None, "lz4", "zstd"):
                sink, options = io.BytesIO(), pa.ipc.IpcWriteOptions(compression=compression)
                with new_writer(sink, table.schema, options=options) as writer:
                    writer.write_table(table, max_chunksize=2)
                yield sink.getvalue()


def parquet_files() -> Iterator[bytes]:
    settings: list[dict[str, Any]] = [
        {"compression": name} for name in ("none", "snappy", "gzip", "zstd", "lz4")
    ]
    for encoding in ("DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"):
        plain = {"compression": "none", "use_dictionary": False, "column_encoding": {"symbol": encoding}}
        settings += [plain, {**plain, "data_page_version": "2.0"}]
    for table in tables():
        for setting in settings:
            sink = io.BytesIO()
            pq.write_table(table, sink, store_schema=False, write_statistics=False, **setting)
            yield sink.getvalue()


def main() -> None:
    texts = [text.encode() for text in CSV] + [CSV[1].encode("utf-16"), gzip.compress(CSV[0].encode())]
    documents = [text.encode() for text in JSON]
    seeds = {"csv": texts, "json": documents, "arrow": list(arrow_files()), "parquet": list(parquet_files())}
    for target, files in seeds.items():
        folder = Path(__file__).parent / "corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        for number, contents in enumerate(files):
            (folder / f"seed-{number}").write_bytes(contents)


if __name__ == "__main__":
    main()
