"""The caller's table as Arrow, and results as the same kind of table.

pandas and polars are never imported here unless the caller already has one of their objects.
"""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ._arrays import to_arrow, to_numpy
from ._errors import InvalidDataError, InvalidParameterError, error_for

Frame_co = TypeVar("Frame_co", covariant=True)
Arrays = dict[str, NDArray[Any]]
Plain = NDArray[Any] | Mapping[str, Any] | list[Any]
Converter = Callable[[pa.Table], Any]


class SeriesOf(Protocol[Frame_co]):
    """A pandas or polars Series, described without importing either."""

    def to_frame(self) -> Frame_co: ...


@dataclass
class Input:
    table: pa.Table
    restore: Converter
    # The pandas index, and the columns of `table` that were made from it.
    index: Any = None
    index_columns: list[str] = field(default_factory=list)


def read(data: Any, columns: Sequence[str] | None = None, group_by: str | None = None) -> Input:
    """`columns` names the data's columns, in order."""
    if _is(data, "pandas", "DataFrame") or _is(data, "pandas", "Series"):
        from . import _pandas

        frame = _pandas.as_frame(data)
        table = _renamed(_pandas.data_columns(frame, columns is not None), columns)
        levels = _pandas.index_columns(frame.index, table.column_names, group_by)
        table = pa.table([*table.columns, *levels.values()], names=[*table.column_names, *levels])
        return Input(table, _pandas.to_frame, frame.index, list(levels))
    if isinstance(data, np.ndarray) and data.ndim == 2 and columns is None:
        raise InvalidDataError('name the columns of a 2-D array, as in columns=["high", "low", "close"]')
    table, restore = _read_plain(data)
    return Input(_renamed(table, columns), restore)


def _read_plain(data: Any) -> tuple[pa.Table, Converter]:
    if _is(data, "polars", "DataFrame"):
        return _from_polars(data), _to_polars
    if _is(data, "polars", "Series"):
        return _from_polars(data.to_frame("close")), _to_polars
    if isinstance(data, pa.Table):
        return data, _to_table
    if isinstance(data, pa.RecordBatch):
        return pa.table(data), _to_batch
    if isinstance(data, pa.Array | pa.ChunkedArray):
        return pa.table({"close": data}), _to_table
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _from_columns({name: np.atleast_1d(data[name]) for name in data.dtype.names}), _to_structured
    if isinstance(data, np.ndarray):
        return _from_columns(dict(enumerate(data.T)) if data.ndim == 2 else {"close": data}), _to_array
    if isinstance(data, Mapping):
        return _from_columns(data), to_arrays
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        names = dict.fromkeys(name for row in data for name in row)
        return _from_columns({name: [row.get(name) for row in data] for name in names}), pa.Table.to_pylist
    if isinstance(data, list | tuple):
        return _from_columns({"close": data}), lambda table: _to_array(table).tolist()
    if _is(data, "polars", "LazyFrame"):
        raise TypeError("collect() the LazyFrame first")
    raise TypeError(
        f"prices come from pandas, polars, pyarrow or NumPy, or in a dict, not {type(data).__name__}"
    )


def converter(kind: type) -> Converter:
    """What turns results into a table of this class."""
    if kind is dict:
        return to_arrays
    if kind is list:
        return pa.Table.to_pylist  # type: ignore[no-any-return]
    if kind is pa.Table:
        return _to_table
    if kind is _class("polars", "DataFrame"):
        return _to_polars
    if kind is _class("pandas", "DataFrame"):
        from . import _pandas

        return _pandas.to_frame
    raise TypeError("`into` is pandas.DataFrame, polars.DataFrame, pyarrow.Table, dict or list")


def _class(module: str, name: str) -> Any:
    return getattr(sys.modules.get(module), name, ())


def _is(data: object, module: str, name: str) -> bool:
    return isinstance(data, _class(module, name))


def _renamed(table: pa.Table, columns: Sequence[str] | None) -> pa.Table:
    if columns is None:
        return table
    if len(columns) != table.num_columns:
        raise InvalidParameterError(f"`columns` has {len(columns)} names for {table.num_columns} columns")
    return table.rename_columns(list(columns))


def _is_single(value: object) -> bool:
    return isinstance(value, str | bytes) or not isinstance(value, Iterable)


def _from_columns(data: Mapping[Any, Any]) -> pa.Table:
    """A single value, such as a symbol, fills its column."""
    arrays = {name: to_arrow(values, name) for name, values in data.items() if not _is_single(values)}
    lengths = {name: len(array) for name, array in arrays.items()}
    if len(set(lengths.values())) > 1:
        raise error_for("LENGTH_MISMATCH", f"the columns differ in length: {lengths}", "data")
    rows = max(lengths.values(), default=1)
    for name in data.keys() - arrays.keys():
        one = np.array([data[name]]) if isinstance(data[name], np.generic) else [data[name]]
        arrays[name] = pa.repeat(to_arrow(one, name)[0], rows)
    return pa.table([arrays[name] for name in data], names=[str(name) for name in data])


def to_arrays(table: pa.Table) -> Arrays:
    return {name: to_numpy(column) for name, column in zip(table.column_names, table.columns, strict=True)}


def _to_table(table: pa.Table) -> pa.Table:
    return table


def _to_batch(table: pa.Table) -> pa.RecordBatch:
    return pa.record_batch([column.combine_chunks() for column in table.columns], schema=table.schema)


def _from_polars(frame: Any) -> pa.Table:
    """Arrow has no integers of 128 bits, and no Python objects."""
    pl = sys.modules["polars"]
    wide = [name for name, kind in frame.schema.items() if kind.is_integer() and str(kind).endswith("128")]
    objects = [name for name, kind in frame.schema.items() if kind == pl.Object]
    if wide or objects:
        frame = frame.drop(objects).cast(dict.fromkeys(wide, pl.Float64))
    return frame.to_arrow()


def _to_polars(table: pa.Table) -> Any:
    # polars would copy the batches into fresh memory; one chunk from Arrow's pool it takes as it is.
    # The lists of a huge sweep would overflow one chunk's offsets.
    whole = table.combine_chunks() if table.nbytes < 1 << 30 else table
    return sys.modules["polars"].from_arrow(whole, rechunk=False)


def _to_structured(table: pa.Table) -> NDArray[Any]:
    arrays = to_arrays(table)
    result = np.empty(table.num_rows, [(name, array.dtype) for name, array in arrays.items()])
    for name, array in arrays.items():
        result[name] = array
    return result


def _to_array(table: pa.Table) -> NDArray[Any]:
    """The results alone: one as a vector, several as the columns of a matrix."""
    results = [
        name for name in table.column_names if pa.types.is_floating(table[name].type) and name != "time"
    ]
    arrays = [to_numpy(table[name]) for name in results]
    return arrays[0] if len(arrays) == 1 else np.stack(arrays).T
