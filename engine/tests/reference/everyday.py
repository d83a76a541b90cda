"""Everyday indicators where TA-Lib cannot be the reference: we start them otherwise, or offer a form that
it lacks, or its rounding noise swamps the value."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import core
from series import ZERO, Series, change, each, ema, lag, minus, ratio, rma, sma, together, weighted, window


def typical(high: Series, low: Series, close: Series) -> Series:
    return each(lambda *prices: sum(prices) / 3, high, low, close)


def midpoint(x: Series, period: int) -> Series:
    return window(lambda span: (max(span) + min(span)) / 2, x, period)


def atr(high: Series, low: Series, close: Series, period: int) -> Series:
    return rma(each(lambda a, b, before: max(a, before) - min(b, before), high, low, lag(close, 1)), period)


def di(high: Series, low: Series, close: Series, side: int, period: int = 14) -> Series:
    return ratio(core.directional_moves(high, low, period)[side], atr(high, low, close, period), 100)


def macd(x: Series, fast: int = 12, slow: int = 26, signal: int = 9) -> list[Series]:
    line = minus(ema(x, min(fast, slow)), ema(x, max(fast, slow)))
    return together(line, ema(line, signal), minus(line, ema(line, signal)))


def kc(
    high: Series,
    low: Series,
    close: Series,
    source: Series | None,
    period: int = 20,
    atr_period: int = 10,
    multiplier: float = 2,
) -> list[Series]:
    middle = ema(source or typical(high, low, close), period)
    reach = [value and Decimal(multiplier) * value for value in atr(high, low, close, atr_period)]
    return together(each(lambda a, b: a + b, middle, reach), middle, minus(middle, reach))


def stochrsi(
    x: Series, period: int = 14, k_period: int = 5, d_period: int = 3, k_smoothing: int = 1
) -> list[Series]:
    gains = rma(each(lambda move: max(move, ZERO), change(x)), period)
    # Rounded far below a double's precision, so that values which are equal in truth compare equal.
    rsi = each(
        lambda value: round(Decimal(value), 60), ratio(gains, rma(each(abs, change(x)), period), 100, 50)
    )
    lowest, highest = window(min, rsi, k_period), window(max, rsi, k_period)
    k = sma(ratio(minus(rsi, lowest), minus(highest, lowest), 100), k_smoothing)
    return together(k, sma(k, d_period))


def alma_between_bars(x: Series, period: int, sigma: float, offset: float) -> Series:
    weights = [
        Decimal(math.exp(-(((k - offset * (period - 1)) * sigma / period) ** 2) / 2)) for k in range(period)
    ]
    return window(lambda span: weighted(span, weights), x, period)


SESSIONS: dict[str, Callable[[datetime], object]] = {
    "day": lambda moment: moment.date(),
    "week": lambda moment: moment.isocalendar()[:2],
    "month": lambda moment: (moment.year, moment.month),
}


def anchored_vwap(price: Series, volume: Series, time: Series, anchor: str, utc_offset: float = 0) -> Series:
    sessions = [
        SESSIONS[anchor](datetime.fromtimestamp(int(t), UTC) + timedelta(hours=utc_offset)) for t in time
    ]
    spans = (slice(sessions.index(session), i + 1) for i, session in enumerate(sessions))
    return [weighted(price[span], volume[span]) if any(volume[span]) else None for span in spans]
