"""A sweep's grid, and how it is cut into parts that follow one another."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from ._errors import BarometerError, error_for

GridLike = Mapping[str, Iterable[Any] | float]


@dataclass(frozen=True)
class _Steps:
    """A range in exact arithmetic, as the server counts it, so that its parts hold the same values."""

    start: Fraction
    step: Fraction
    count: int


Axis = _Steps | list[Any]
Grid = dict[str, Axis]


def parse(grid: GridLike) -> Grid:
    if not isinstance(grid, Mapping):
        raise TypeError('a grid is a dict, such as {"period": range(5, 51, 5)}')
    return {name: _axis(name, values) for name, values in grid.items()}


def _axis(name: str, values: Any) -> Axis:
    if isinstance(values, range):
        if not values:
            raise _invalid(name, "the range is empty")
        return _steps(name, values.start, values[-1], values.step)
    if isinstance(values, Mapping):
        if not {"start", "end"} <= values.keys() <= {"start", "end", "step"}:
            raise _invalid(name, "a range has `start`, `end` and `step`")
        return _steps(name, values["start"], values["end"], values.get("step", 1))
    if isinstance(values, str) and 1 <= values.count(":") <= 2:
        return _steps(name, *values.split(":"))
    if isinstance(values, str):
        return [_number_or_choice(word) for word in values.split(",")]
    plain = [
        v.item() if isinstance(v, np.generic) else v for v in (values if np.iterable(values) else [values])
    ]
    if not all(isinstance(value, str | Real) and not isinstance(value, bool) for value in plain):
        raise _invalid(name, "the values are numbers or choices")
    return [value if isinstance(value, str | int) else float(value) for value in plain]


def _number_or_choice(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word.strip()


def _steps(name: str, start: Any, end: Any, step: Any = 1) -> _Steps:
    try:
        start, end, step = (Fraction(repr(float(number))) for number in (start, end, step))
    except (TypeError, ValueError, OverflowError):
        raise _invalid(name, "start, end and step must be finite numbers") from None
    count = 1 + (end - start) // step if step else 1
    if count < 1:
        raise _invalid(name, "the step leads away from the end")
    return _Steps(start, step, count)


def _invalid(name: str, detail: str) -> BarometerError:
    return error_for("INVALID_PARAMETER", f"in the grid's `{name}`, {detail}", f"grid.{name}")


def _length(axis: Axis) -> int:
    return axis.count if isinstance(axis, _Steps) else len(axis)


def size(grid: Grid) -> int:
    return math.prod(_length(axis) for axis in grid.values())


def to_json(grid: Grid) -> list[dict[str, Any]]:
    def encode(axis: Axis) -> object:
        if isinstance(axis, list):
            return axis
        # Half a step beyond, the end cannot lose its last value to rounding.
        end = axis.start + axis.step * Fraction(2 * axis.count - 1, 2)
        return {"start": float(axis.start), "end": float(end), "step": float(axis.step)}

    return [{name: encode(axis)} for name, axis in grid.items()]


def split(grid: Grid, parts: int) -> list[Grid]:
    """At least `parts` grids, if there are that many combinations, which in order make up `grid`."""
    name = next((name for name, axis in grid.items() if _length(axis) > 1), None)
    if name is None or parts <= 1:
        return [grid]
    length = _length(grid[name])
    pieces = min(parts, length)
    cuts = [(length * piece // pieces, length * (piece + 1) // pieces) for piece in range(pieces)]
    grids = [grid | {name: _slice(grid[name], start, end)} for start, end in cuts]
    return [part for each in grids for part in split(each, math.ceil(parts / pieces))]


def _slice(axis: Axis, start: int, end: int) -> Axis:
    if isinstance(axis, list):
        return axis[start:end]
    first = axis.start + start * axis.step
    if Fraction(repr(float(first))) == first:
        return _Steps(first, axis.step, end - start)
    # The server would count on from a rounded start.
    return [float(axis.start + at * axis.step) for at in range(start, end)]
