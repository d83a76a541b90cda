"""The keyword arguments of each kind of call. The server checks their values."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np

Statistic = Literal["last", "mean", "std", "min", "max", "sum", "count"]


class _Common(TypedDict, total=False):
    tail: int | None
    missing: Literal["skip", "restart"] | None
    backend: Literal["auto", "cpu", "scalar", "avx2", "avx512", "neon", "cuda"] | None
    dtype: Literal["f64", "f32"] | None


class _Reading(_Common, total=False):
    group_by: str | None
    strict: bool
    columns: Sequence[str] | None


class _Batch(_Reading, total=False):
    date_order: Literal["dmy", "mdy", "ymd"] | None
    decimal: Literal["point", "comma"] | None


class _Live(_Common, total=False):
    interval: str | None
    emit: Literal["update", "close"] | None
    where: str | None


class ComputeOptions(_Batch, total=False):
    where: str | None


class SweepOptions(_Batch, total=False):
    summary: Statistic | Sequence[Statistic] | None
    sort_by: str | None
    top: int | None
    progress: bool | None


class StreamOptions(_Reading, _Live, total=False):
    state: bytes | None


class SubscribeOptions(_Live, total=False):
    symbols: str | Sequence[str] | None
    position: str | None


def given(options: Mapping[str, object], allowed: type) -> dict[str, Any]:
    """The options that are set, as plain Python values."""
    names = allowed.__annotations__
    plain: dict[str, Any] = {}
    for name, value in options.items():
        if name not in names:
            raise TypeError(f"there is no option {name!r}; the options are {', '.join(sorted(names))}")
        if value is None:
            continue
        if name in ("columns", "summary", "symbols"):
            value = [value] if isinstance(value, str) else list(value)  # type: ignore[call-overload]
        plain[name] = value.item() if isinstance(value, np.generic) else value
    return plain


def expressions(indicators: Sequence[object]) -> list[str]:
    """Refuses what is not an expression, with advice for the two usual slips."""
    for indicator in indicators:
        if not isinstance(indicator, str):
            advice = "call the helper, as in ta.rsi()" if callable(indicator) else "pass a list as *list"
            raise TypeError(f"an indicator is a string, not {type(indicator).__name__}; {advice}")
    return [str(indicator) for indicator in indicators]
