"""One `DoExchange`: a table up, its results down."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from pyarrow import flight

from . import _protocol
from ._cancellation import Cancellation
from ._errors import DataWarning, InvalidParameterError
from ._replicas import Replica
from ._trailers import TRAILERS

_BATCH_BYTES = 2 << 20


@dataclass
class Reply:
    table: pa.Table
    warnings: list[DataWarning]
    # For each known column, such as `time`, its name in the table that was sent.
    read_as: dict[str, str]


def exchange(
    replica: Replica,
    command: dict[str, Any],
    table: pa.Table,
    cancellation: Cancellation,
    on_progress: Callable[[float], None] | None = None,
) -> Reply:
    try:
        descriptor = flight.FlightDescriptor.for_command(json.dumps(command))
    except TypeError as error:
        raise InvalidParameterError(f"an option has the wrong type: {error}") from None
    headers = [(name.encode(), value.encode()) for name, value in replica.metadata]
    options = flight.FlightCallOptions(headers=headers, timeout=replica.timeout)
    trailers = TRAILERS.of_next_call()
    try:
        writer, reader = replica.flight.do_exchange(descriptor, options)
        try:
            with cancellation.calls(reader.cancel):
                _write(writer, table)
                return _read(reader, on_progress)
        except BaseException:
            reader.cancel()
            raise
        finally:
            with suppress(pa.ArrowException, flight.FlightError, OSError):
                writer.close()
    except (pa.ArrowException, flight.FlightError, OSError) as failure:
        if trailers.status is not None:
            raise _protocol.status_error(trailers.status) from None
        if isinstance(failure, flight.FlightTimedOutError):
            raise _protocol.timed_out(replica.url) from None
        cause = str(failure).split("with message: ")[-1].split(". gRPC client debug context")[0]
        raise _protocol.unreachable(replica.url, cause) from None


def _write(writer: Any, table: pa.Table) -> None:
    writer.begin(table.schema)
    writer.write_table(table, max_chunksize=max(1, _BATCH_BYTES // (8 * max(1, table.num_columns))))
    writer.done_writing()


def _read(reader: Any, on_progress: Callable[[float], None] | None) -> Reply:
    batches = []
    note: dict[str, Any] = {}
    for batch, metadata in reader:
        batches.append(batch)
        note = json.loads(metadata.to_pybytes())
        if on_progress is not None:
            on_progress(note["progress"]["done"] / max(1, note["progress"]["total"]))
    # A sweep reports its progress with empty batches.
    table = pa.Table.from_batches([batch for batch in batches if batch.num_rows], reader.schema)
    warnings = [_protocol.data_warning(fields) for fields in note["meta"]["warnings"]]
    return Reply(table.replace_schema_metadata(), warnings, note["meta"].get("columns", {}))
