"""Arrow Flight from stock pyarrow, with no generated code and no settings."""

import json

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import flight


def exchange(server, command, table, options=None):
    """Writes everything before it reads anything."""
    with flight.connect(f"grpc://{server.address}") as client:
        writer, reader = client.do_exchange(flight.FlightDescriptor.for_command(json.dumps(command)), options)
        with writer:
            writer.begin(table.schema)
            writer.write_table(table, max_chunksize=100_000)
            writer.done_writing()
            return reader.read_all()


def test_a_million_rows(server):
    close = 100 + np.random.default_rng(2).normal(size=1_000_000).cumsum()
    result = exchange(server, {"indicators": ["mom(1)"]}, pa.table({"close": close}))
    np.testing.assert_array_equal(result["mom(1)"].to_numpy(), np.diff(close, prepend=np.nan))
    assert max(batch.nbytes for batch in result.to_batches()) < 4 << 20
    assert json.loads(result.schema.metadata[b"barometer.meta"])["rows"] == 1_000_000


def test_a_sweep_over_dictionary_symbols(server):
    table = pa.table({"symbol": pa.array(["A", "B"] * 3).dictionary_encode(), "close": [1, 10, 2, 20, 4, 40]})
    command = {"indicator": "mom", "grid": {"period": [1, 2]}, "options": {"tail": 1}}
    assert exchange(server, command, table).to_pydict() == {
        "symbol": ["A", "A", "B", "B"],
        "period": [1, 2, 1, 2],
        "value": [[2], [3], [20], [30]],
    }


def test_no_matching_row_gives_an_empty_table(server):
    result = exchange(
        server, {"indicators": ["mom(1)"], "options": {"where": "close < 0"}}, pa.table({"close": [1, 2]})
    )
    assert result.to_pydict() == {"mom(1)": []}


def test_errors_keys_and_limits_apply(start_server):
    server = start_server("--api-keys", "secret", "--max-body", "1MB")
    key = flight.FlightCallOptions(headers=[(b"authorization", b"Bearer secret")])
    small = pa.table({"close": [1.0, 3.0]})
    assert exchange(server, {"indicators": ["mom(1)"]}, small, key)["mom(1)"].to_pylist() == [None, 2]
    with pytest.raises(flight.FlightUnauthenticatedError):
        exchange(server, {"indicators": ["mom(1)"]}, small)
    with pytest.raises(pa.ArrowInvalid, match="aroon"):
        exchange(server, {"indicators": ["arroon"]}, small, key)
    with pytest.raises(pa.ArrowException, match="--max-body"):
        exchange(server, {"indicators": ["mom(1)"]}, pa.table({"close": np.zeros(500_000)}), key)


def test_the_last_batch_of_a_sweep_has_its_warnings_and_progress(server):
    command = {"indicator": "sma", "grid": {"period": [1, 3]}}
    with flight.connect(f"grpc://{server.address}") as client:
        writer, reader = client.do_exchange(flight.FlightDescriptor.for_command(json.dumps(command)))
        with writer:
            writer.begin(pa.schema({"close": pa.float64()}))
            writer.write_table(pa.table({"close": [1.0, 2.0]}))
            writer.done_writing()
            *_, last = (json.loads(chunk.app_metadata.to_pybytes()) for chunk in reader)
    assert last["progress"] == {"done": 2, "total": 2}
    assert [(warning["code"], warning["needed"]) for warning in last["meta"]["warnings"]] == [
        ("NOT_ENOUGH_DATA", 3)
    ]
