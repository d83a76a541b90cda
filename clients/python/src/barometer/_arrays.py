"""Single columns between Arrow and NumPy."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._errors import InvalidDataError


def to_arrow(values: Any, name: str) -> pa.Array:
    """Numbers are not copied. Objects of mixed types go as text, for the server to judge if it reads them."""
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        if np.ndim(values) != 1:
            raise InvalidDataError(f"column {name!r} has {np.ndim(values)} dimensions, not one")
        values = np.asanyarray(values, dtype.newbyteorder("="))
        if dtype.kind == "M" and np.datetime_data(dtype)[0] in ("Y", "M", "W", "h", "m"):
            values = values.astype("datetime64[s]")
    try:
        return pa.array(values, from_pandas=not (isinstance(dtype, np.dtype) and dtype.kind == "f"))
    except (pa.ArrowException, OverflowError, TypeError):
        return pa.array([None if _is_missing(value) else str(value) for value in values], pa.string())


def _is_missing(value: object) -> bool:
    try:
        return not pa.scalar(value, from_pandas=True).is_valid
    except (pa.ArrowException, OverflowError, TypeError):
        return False


def floats(chunk: pa.Array) -> NDArray[Any]:
    """A read-only view of results as they came from the server, which puts a NaN under every null."""
    dtype = np.dtype(f"f{chunk.type.byte_width}")
    if len(chunk) == 0:
        return np.empty(0, dtype)
    return np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * dtype.itemsize)


def to_numpy(column: pa.ChunkedArray) -> NDArray[Any]:
    """A writable copy, with NaN for a missing value."""
    if not pa.types.is_floating(column.type):
        values: NDArray[Any] = column.to_numpy()
        return values if values.flags.writeable else values.copy()
    # Arrow's pool reuses its pages, where a fresh NumPy array would fault on each.
    width = column.type.byte_width
    values, start = np.frombuffer(pa.allocate_buffer(len(column) * width), f"f{width}"), 0
    for chunk in column.chunks:
        part = values[start : start + len(chunk)]
        part[:] = floats(chunk)
        if chunk.null_count:
            part[chunk.is_null().to_numpy(zero_copy_only=False)] = np.nan
        start += len(chunk)
    return values
