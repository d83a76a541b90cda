"""Series in 100-digit decimals, and the averages that definitions are built from. `None` is no value."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

decimal.getcontext().prec = 100

Series = Sequence[Any]
ZERO = Decimal(0)


def each(formula: Callable[..., Any], *series: Series) -> Series:
    return [None if None in bar else formula(*bar) for bar in zip(*series, strict=True)]


def lag(series: Series, bars: int) -> Series:
    return [*[None] * bars, *series][: len(series)]


def window(formula: Callable[[Series], Any], series: Series, period: int) -> Series:
    spans = (series[i - period + 1 : i + 1] if i >= period - 1 else [None] for i in range(len(series)))
    return [None if None in span else formula(span) for span in spans]


def first_of(series: Series) -> int:
    return next((i for i, value in enumerate(series) if value is not None), len(series))


def starting_at(first: int, series: Series) -> Series:
    return [None] * first + list(series[first:])


def together(*series: Series) -> list[Series]:
    """Outputs of one indicator, which start at the same bar."""
    return [starting_at(max(map(first_of, series)), one) for one in series]


def ratio(top: Series, bottom: Series, scale: int = 1, fallback: int | None = 0) -> Series:
    return each(lambda a, b: scale * a / b if b else fallback, top, bottom)


def minus(a: Series, b: Series) -> Series:
    return each(lambda a, b: a - b, a, b)


def change(series: Series, bars: int = 1) -> Series:
    return minus(series, lag(series, bars))


def weighted(values: Series, weights: Series) -> Any:
    return sum(value * weight for value, weight in zip(values, weights, strict=True)) / sum(weights)


def mean(values: Series) -> Any:
    return sum(values, ZERO) / len(values)


def total(series: Series, period: int) -> Series:
    return window(sum, series, period)


def sma(series: Series, period: int) -> Series:
    return window(mean, series, period)


def wma(series: Series, period: int) -> Series:
    return window(lambda span: weighted(span, range(1, period + 1)), series, period)


def smoothed(series: Series, weight: Decimal, seed_bars: int) -> Series:
    """Starts as the mean of the first `seed_bars` values."""
    result = list(sma(series, seed_bars))
    for i in range(first_of(result) + 1, len(series)):
        result[i] = result[i - 1] + weight * (series[i] - result[i - 1])
    return result


def ema(series: Series, period: int, passes: int = 1) -> Series:
    for _ in range(passes):
        series = smoothed(series, Decimal(2) / (period + 1), period)
    return series


def rma(series: Series, period: int) -> Series:
    return smoothed(series, Decimal(1) / period, period)


def dema(series: Series, period: int) -> Series:
    return each(lambda e1, e2: 2 * e1 - e2, ema(series, period), ema(series, period, 2))


def tema(series: Series, period: int) -> Series:
    return each(lambda e1, e2, e3: 3 * e1 - 3 * e2 + e3, *(ema(series, period, k) for k in (1, 2, 3)))
