"""Made-up prices, the same on every run."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.float64]
Bars = dict[str, Column]


@cache
def moving(count: int) -> Bars:
    """A random walk in whole cents, folded back at 50 and 150 so that long series stay plausible."""
    random = np.random.default_rng(1)
    walk = 50 + np.cumsum(random.normal(0, 0.4, count + 1))
    path = 50 + np.abs(np.mod(walk, 200) - 100)
    open_, close = path[:-1], path[1:]
    prices = {
        "open": open_,
        "high": np.maximum(open_, close) + random.exponential(0.2, count),
        "low": np.minimum(open_, close) - random.exponential(0.2, count),
        "close": close,
    }
    volume = np.ceil(random.lognormal(8, 1, count))
    return {name: np.round(column, 2) for name, column in prices.items()} | {"volume": volume}


def flat(count: int) -> Bars:
    """A market that halts after 1,000 bars, so that every average decays for the rest."""
    bars = {name: column.copy() for name, column in moving(count).items()}
    for name in ("open", "high", "low", "close"):
        bars[name][1000:] = bars["close"][999]
    return bars


def ascending(count: int) -> Bars:
    return {name: np.sort(column) for name, column in moving(count).items()}


def gappy(count: int) -> Bars:
    """One bar in a hundred is missing."""
    missing = np.random.default_rng(2).random(count) < 0.01
    return {name: np.where(missing, np.nan, column) for name, column in moving(count).items()}
