"""pandas frames: the index goes up as columns, and comes back as the index."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from ._arrays import to_arrow, to_numpy
from ._errors import InvalidDataError


def data_columns(data: Any, renamed: bool) -> pa.Table:
    """A lone Series is the close. `renamed` says that the names will be replaced."""
    if isinstance(data, pd.Series):
        return pa.table({"close": _to_arrow(data, "close")})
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
    is_time = [pa.types.is_timestamp(level.type) or pa.types.is_date(level.type) for level in levels]
    is_panel = sorted(is_time) == [False, True]
    used = {name.lower() for name in taken}
    columns = {}
    for at, (own, level) in enumerate(zip(index.names, levels, strict=True)):
        if own is not None and str(own).lower() in used:
            continue
        names = ["index", f"level_{at}"] if own is None else [str(own)]
        if is_time[at] and own is None:
            names.insert(0, "time")
        elif is_panel and not is_time[at] and group_by is None and not used & {"symbol", "ticker"}:
            names.insert(0, "symbol")
        if name := next((name for name in names if name.lower() not in used), None):
            used.add(name.lower())
            columns[name] = level
    return columns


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
