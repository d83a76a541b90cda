"""pandas frames: the index goes up as columns, and comes back as the index."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from ._arrays import to_arrow, to_numpy
from ._errors import InvalidDataError

_SYMBOL_NAMES = {"symbol", "ticker"}
_TIME_NAME = re.compile("date|time|year|month|week|day|hour|minute|second", re.IGNORECASE)
_TIME_TEXT = re.compile(r"\d+[-/:]\d+")


def as_frame(data: Any) -> pd.DataFrame:
    """A Series is the close, unless it is one row of a frame, as `iterrows` gives."""
    if isinstance(data, pd.DataFrame):
        return data
    labels = data.index[:1000] if pd.api.types.is_string_dtype(data.index.dtype) else []
    is_row = any(str(label).lower() in ("close", "price") for label in labels)
    frame: pd.DataFrame = data.to_frame().T.infer_objects() if is_row else data.to_frame("close")
    return frame


def data_columns(data: pd.DataFrame, renamed: bool) -> pa.Table:
    """`renamed` says that the names will be replaced."""
    names = [str(name) for name in (data.columns if renamed else _flat(data.columns))]
    arrays = [_to_arrow(column, name) for name, (_, column) in zip(names, data.items(), strict=True)]
    return pa.table(arrays, names=names)


def _flat(columns: Any) -> Any:
    """Downloads often label the columns by field and by symbol, even for one symbol."""
    if columns.nlevels == 1:
        return columns
    levels = [columns.get_level_values(level) for level in range(columns.nlevels)]
    if len(columns) == 1:
        return next((level for level in levels if "close" in str(level[0]).lower()), levels[0])
    # `reset_index` leaves the other levels of its column blank.
    varying = [level for level in levels if len(set(level) - {""}) > 1]
    if len(varying) > 1:
        raise InvalidDataError(
            "the columns have several levels; move the symbols to the rows with df.stack()"
        )
    return varying[0] if varying else levels[0]


def index_columns(index: Any, taken: Sequence[str], group_by: str | None) -> dict[str, pa.Array]:
    """The levels that may hold times or symbols, under names by which the server knows them."""
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return {}
    levels = [_to_arrow(index.get_level_values(level), "index") for level in range(index.nlevels)]
    used = {name.lower() for name in taken}
    is_grouped = group_by is not None or (used | {str(name).lower() for name in index.names}) & _SYMBOL_NAMES
    symbols = None if is_grouped or index.nlevels == 1 else _symbol_level(index.names, levels)
    columns = {}
    for at, (own, level) in enumerate(zip(index.names, levels, strict=True)):
        names = ["index", f"level_{at}"] if own is None else [str(own)]
        if at == symbols:
            names = ["symbol"]
        elif own is None and (pa.types.is_timestamp(level.type) or pa.types.is_date(level.type)):
            names.insert(0, "time")
        if name := next((name for name in names if name.lower() not in used), None):
            used.add(name.lower())
            columns[name] = level
    return columns


def _symbol_level(names: Sequence[object], levels: Sequence[pa.Array]) -> int | None:
    """The level that separates series. To miss it would run one symbol's prices into the next."""
    others = [at for at, level in enumerate(levels) if not _is_time(names[at], level)]
    if len(others) > 1:
        # Beside labels, numbers are the rows' own, as after `pd.concat` with keys.
        others = [at for at in others if not pa.types.is_integer(levels[at].type)] or others
    if len(others) > 1:
        others = [at for at in others if len(levels[at].unique()) > 1]
    if len(others) > 1:
        raise InvalidDataError(
            "several levels of the index could be the symbol; name one, and pass it as group_by"
        )
    return others[0] if others else None


def _is_time(name: object, level: pa.Array) -> bool:
    first = level[0].as_py() if len(level) else None
    is_spelt_so = isinstance(first, str) and _TIME_TEXT.match(first)
    return bool(pa.types.is_temporal(level.type) or _TIME_NAME.search(str(name)) or is_spelt_so)


def _to_arrow(values: Any, name: str) -> pa.Array:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = pd.PeriodIndex(values).to_timestamp()
    return to_arrow(values, name)


def to_frame(table: pa.Table, index: Any = None) -> pd.DataFrame:
    columns = {
        name: to_numpy(column) if pa.types.is_floating(column.type) else column.to_pandas().array.copy()
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    return pd.DataFrame(columns, index=index, copy=False)
