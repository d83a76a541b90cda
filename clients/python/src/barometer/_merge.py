"""Joins the parts of a spread sweep into the reply that one server would have given."""

import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ._errors import DataWarning, InvalidRequestError, error_for
from ._exchange import Reply

_SKIPPED = "SKIPPED_COMBINATIONS"


def merge(
    replies: list[Reply],
    warnings: list[DataWarning],
    sent: pa.Table,
    keys: list[str],
    options: dict[str, Any],
) -> Reply:
    warnings = _merge_warnings(warnings)
    if warnings and options.get("strict"):
        raise error_for(warnings[0].code, str(warnings[0]), unknown=InvalidRequestError)
    tables, read_as = [reply.table for reply in replies], replies[0].read_as
    symbols = read_as.get("symbol")
    if options.get("sort_by"):
        table = _rank(_concatenate(tables), _column(sent, symbols) if symbols else None, keys, options)
    else:
        table = _concatenate(_series_by_series(tables) if symbols else tables)
    return Reply(table, warnings, read_as)


def _concatenate(tables: list[pa.Table]) -> pa.Table:
    # A part that happens to hold only whole numbers has an integer column for its key.
    return pa.concat_tables(tables, promote_options="permissive")


def _series_by_series(tables: list[pa.Table]) -> list[pa.Table]:
    """Every part has the same series in the same order. Slices spare a copy of their lists."""
    series = pc.count_distinct(tables[0]["symbol"], mode="all").as_py()
    shares = [(table, table.num_rows // series) for table in tables]
    return [table.slice(at * rows, rows) for at in range(series) for table, rows in shares]


def _column(table: pa.Table, name: str) -> pa.ChunkedArray:
    """The server trims the names that it reports."""
    return table[[own.strip() for own in table.column_names].index(name)]


def _rank(
    table: pa.Table, symbols: pa.ChunkedArray | None, keys: list[str], options: dict[str, Any]
) -> pa.Table:
    """As on the server, missing values come last, and ties keep the order of series and combinations."""
    sort_by = options["sort_by"].strip()
    wanted = sort_by.lstrip("+-").lower()
    candidates = [*keys, *table.column_names]
    name = next(name for name in candidates if wanted in (name.lower(), name.lower().removeprefix("value.")))
    order = {"value": (table[name], "descending" if sort_by.startswith("-") else "ascending")}
    if symbols is not None:
        by_appearance = pc.unique(symbols.cast(pa.string()))
        order["series"] = (pc.index_in(table["symbol"], by_appearance), "ascending")
    columns = pa.table({key: column for key, (column, _) in order.items()})
    rows = pc.sort_indices(columns, [(key, direction) for key, (_, direction) in order.items()])
    return table.take(rows[: int(options.get("top", len(rows)))])


def _merge_warnings(found: list[DataWarning]) -> list[DataWarning]:
    """One warning of each code: the skipped combinations add up, and otherwise the gravest stands."""
    merged = []
    for code in dict.fromkeys(warning.code for warning in found):
        alike = [warning for warning in found if warning.code == code]
        if code == _SKIPPED and len(alike) > 1:
            count = sum(warning.count or 0 for warning in alike)
            reason = re.sub(r"^.*? left out(: |, the first because )", "", str(alike[0]))
            detail = f"{count} combinations were left out, the first because {reason}"
            merged.append(DataWarning(detail, code, count=count))
        else:
            merged.append(max(alike, key=lambda warning: (warning.needed or 0, warning.count or 0)))
    return merged
