"""The result of a sweep, in the shapes that people want it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from . import _grid, _kinds
from ._arrays import floats, to_numpy
from ._cancellation import Cancellation
from ._compute import compute_numbered
from ._errors import warn
from ._kinds import Converter, Input
from ._replicas import Replicas
from ._spread import run_sweep

if TYPE_CHECKING:
    import pandas as pd

Frame_co = TypeVar("Frame_co", covariant=True)


class Sweep(Generic[Frame_co]):
    """What `Client.sweep` found. It has a row for each series and combination, the last key varying fastest.

    Attributes:
        outputs: The names of the results: `value`, or the indicator's outputs, or their statistics.
    """

    def __init__(
        self, table: pa.Table, keys: list[str], restore: Converter, index: Any, rows: NDArray[np.intp] | None
    ) -> None:
        self._table, self._keys, self._restore, self._index = table, keys, restore, index
        # Where in `index` each value of a combination belongs, series after series, unless in order.
        self._rows = rows
        self.outputs: tuple[str, ...] = tuple(
            name for name in table.column_names if name not in ["symbol", *keys]
        )

    def __len__(self) -> int:
        return int(self._table.num_rows)

    def __repr__(self) -> str:
        shape = f"{len(self):,} rows over {', '.join(self._keys)}"
        return f"<Sweep of {', '.join(self.outputs)}: {shape}; see frame(), array() and by_bar()>"

    def frame(self) -> Frame_co:
        """The rows, in the kind of table that went in, or for NumPy as a dict of arrays.

        Its columns are `symbol` if there are several series, the grid's keys, and the outputs. An output's
        cell holds a value for each bar, or under `summary` one number.
        """
        frame: Frame_co = self._restore(self._table)
        return frame

    def array(self, output: str | None = None) -> NDArray[np.floating[Any]]:
        """A 2-D array with the rows of `frame()`, and a column for each bar of one output.

        A shorter series has NaN in front. Under `summary` the columns are the statistics instead.
        """
        if not self._has_lists():
            names = self.outputs if output is None else [self._chosen(output)]
            return np.stack([to_numpy(self._table[name]) for name in names], axis=1)
        lists = self._lists(output)
        width = max(len(values) for values in lists)
        matrix = np.empty((len(lists), width), lists[0].dtype)
        for row, values in zip(matrix, lists, strict=True):
            row[: width - len(values)] = np.nan
            row[width - len(values) :] = values
        return matrix

    def by_bar(self, output: str | None = None) -> pd.DataFrame:
        """For pandas: a frame with the input's index, and a column for each combination of one output."""
        if self._index is None or not self._has_lists():
            raise TypeError("by_bar() needs pandas in and no `summary`; use frame() or array()")
        import pandas as pd

        lists, series = self._lists(output), 1
        if "symbol" in self._table.column_names and "symbol" not in self._keys:
            series = pc.count_distinct(self._table["symbol"], mode="all").as_py()
        combinations = len(lists) // series
        matrix = np.empty((combinations, len(self._index)), lists[0].dtype)
        for at, row in enumerate(matrix):
            row[slice(None) if self._rows is None else self._rows] = np.concatenate(lists[at::combinations])
        keys = self._table.select(self._keys).slice(0, combinations).to_pandas()
        columns = pd.MultiIndex.from_frame(keys) if len(self._keys) > 1 else pd.Index(keys[self._keys[0]])
        return pd.DataFrame(matrix.T, index=self._index, columns=columns, copy=False)

    def _has_lists(self) -> bool:
        return bool(pa.types.is_list(self._table[self.outputs[0]].type))

    def _chosen(self, output: str | None) -> str:
        if output is None and len(self.outputs) == 1:
            return self.outputs[0]
        if output is None or output not in self.outputs:
            raise ValueError(f"choose an output: {', '.join(map(repr, self.outputs))}")
        return output

    def _lists(self, output: str | None) -> list[NDArray[Any]]:
        lists = []
        for chunk in self._table[self._chosen(output)].chunks:
            values, offsets = floats(chunk.values), chunk.offsets.to_pylist()
            lists += [values[start:end] for start, end in zip(offsets, offsets[1:], strict=False)]
        return lists


def sweep(
    replicas: Replicas,
    data: Any,
    indicator: str,
    grid: _grid.GridLike,
    options: dict[str, Any],
    cancellation: Cancellation,
) -> Sweep[Any]:
    axes, progress = _grid.parse(grid), options.pop("progress", None)
    given = _kinds.read(data, options.pop("columns", None), options.get("group_by"))
    reply = run_sweep(replicas, given.table, indicator, axes, options, progress, cancellation)
    warn(reply.warnings)
    index, rows = given.index, None
    if index is not None and not options.get("summary") and ("tail" in options or "symbol" in reply.read_as):
        index, rows = _place_bars(replicas, given, reply.table, options, cancellation)
    restore = _kinds.to_arrays if isinstance(data, np.ndarray | list | tuple) else given.restore
    return Sweep(reply.table, list(axes), restore, index, rows)


def _place_bars(
    replicas: Replicas, given: Input, result: pa.Table, options: dict[str, Any], cancellation: Cancellation
) -> tuple[Any, NDArray[np.intp] | None]:
    """Asks the server which bars are in the lists, since only it knows how it read the times and symbols."""
    reading = {name: options[name] for name in options.keys() & {"tail", "group_by", "date_order", "decimal"}}
    reply, kept = compute_numbered(replicas, given.table, [], reading, cancellation)
    index = given.index.take(kept) if "tail" in options else given.index
    if "symbol" not in reply.read_as:
        return index, None
    series = pc.index_in(reply.table["symbol"], pc.unique(result["symbol"]))
    return index, np.argsort(series.to_numpy(), kind="stable")
