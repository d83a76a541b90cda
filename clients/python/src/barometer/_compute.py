"""A compute, with its rows matched to the pandas index."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._arrays import to_numpy
from ._cancellation import Cancellation
from ._errors import MissingColumnError, warn
from ._exchange import Reply, exchange
from ._kinds import Input
from ._replicas import Replicas

_ROW = "_barometer_row"


def compute(
    replicas: Replicas,
    data: Input,
    indicators: list[str],
    options: dict[str, Any],
    cancellation: Cancellation,
) -> Any:
    index = data.index
    if not indicators and "where" in options:
        # What the server does for a condition alone, which it cannot tell once rows are numbered.
        indicators = [options["where"]]
    if index is not None and indicators and options.keys() & {"tail", "where"}:
        reply, rows = compute_numbered(replicas, data.table, indicators, options, cancellation)
        index = index.take(rows)
    else:
        reply = _call(replicas, data.table, indicators, options, cancellation)
    warn(reply.warnings)
    if index is None:
        return data.restore(reply.table)

    from . import _pandas

    in_index = [key for key in ("symbol", "time") if reply.read_as.get(key) in data.index_columns]
    return _pandas.to_frame(reply.table.drop_columns(in_index), index)


def compute_numbered(
    replicas: Replicas,
    table: pa.Table,
    indicators: list[str],
    options: dict[str, Any],
    cancellation: Cancellation,
) -> tuple[Reply, NDArray[np.intp]]:
    """Also tells which rows the server kept, by having it repeat a column of row numbers."""
    numbered = table.append_column(_ROW, pa.array(np.arange(table.num_rows, dtype=np.float64)))
    # Single precision would round the numbers of a long table.
    narrow = options.get("dtype") == "f32"
    options = options | {"dtype": "f64"} if narrow else options
    try:
        reply = _call(replicas, numbered, [*indicators, _ROW], options, cancellation)
    except MissingColumnError as error:
        error.args = (str(error).replace(f", {_ROW}", ""),)
        raise
    rows = to_numpy(reply.table[_ROW]).astype(np.intp)
    reply.table = reply.table.drop_columns(_ROW)
    for at, field in enumerate(reply.table.schema):
        if narrow and field.name != "time" and pa.types.is_floating(field.type):
            reply.table = reply.table.set_column(at, field.name, reply.table[at].cast(pa.float32()))
    return reply, rows


def _call(
    replicas: Replicas,
    table: pa.Table,
    indicators: list[str],
    options: dict[str, Any],
    cancellation: Cancellation,
) -> Reply:
    command = {"indicators": indicators, "options": options}
    return replicas.attempt(lambda replica: exchange(replica, command, table, cancellation), cancellation)
