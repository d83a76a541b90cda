"""The made-up prices that the reference values belong to."""

from __future__ import annotations

import random

Market = dict[str, list[float]]

BARS = 260
PRICES = ("open", "high", "low", "close")


def _walk(seed: int, decimals: int) -> Market:
    draw = random.Random(seed).random
    market: Market = {name: [] for name in ("time", *PRICES, "volume")}
    close = 100.0
    for bar in range(BARS):
        open_ = close + (draw() - 0.5) * (4 if draw() < 0.1 else 0.4)
        close = open_ + (draw() - 0.5) * 3
        prices = (open_, max(open_, close) + draw(), min(open_, close) - draw(), close)
        for name, price in zip(PRICES, prices, strict=True):
            market[name].append(round(price, decimals))
        market["volume"].append(round(100 + 9_000 * draw() ** 3))
        # Seven hours apart from the start of 2024, which passes the end of a leap February.
        market["time"].append(1_704_067_200 + bar * 7 * 3_600)
    return market


def _halted() -> Market:
    """Whole-number prices, full of ties, with a stretch of no movement and one of no volume."""
    market = _walk(2, 0)
    for name in PRICES:
        market[name][130:175] = [market["close"][129]] * 45
    market["volume"][:3] = [0] * 3
    market["volume"][200:230] = [0] * 30
    return market


MARKETS = {
    "moving": _walk(1, 2),
    "tiny": {
        name: [float(f"{v}e-10") if name in PRICES else v for v in values]
        for name, values in _walk(3, 2).items()
    },
    "flat": _walk(1, 2) | {name: [99.37] * BARS for name in PRICES},
    "halted": _halted(),
}
