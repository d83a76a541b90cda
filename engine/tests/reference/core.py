"""The core indicators, evaluated the slow way, straight from their definitions."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache

from series import (
    ZERO,
    Series,
    change,
    each,
    ema,
    lag,
    mean,
    minus,
    ratio,
    rma,
    sma,
    smoothed,
    starting_at,
    together,
    total,
    weighted,
    window,
    wma,
)


def aroon(high: Series, low: Series, length: int = 14, ties: str = "newest") -> list[Series]:
    def line(span: Series) -> Decimal:
        places = [place for place, value in enumerate(span) if value == max(span)]
        return Decimal(100 * places[-1 if ties == "newest" else 0]) / length

    return [window(line, series, length + 1) for series in (high, [-value for value in low])]


def directional_moves(high: Series, low: Series, period: int) -> list[Series]:
    # The two differences are compared as doubles.
    rise = each(lambda move: Decimal(float(move)), change(high))
    fall = each(lambda move: Decimal(float(-move)), change(low))
    pairs = ((rise, fall), (fall, rise))
    return [rma(each(lambda a, b: a if a > b and a > 0 else ZERO, *pair), period) for pair in pairs]


def dx(high: Series, low: Series, period: int = 14) -> Series:
    return each(
        lambda p, m: 100 * abs(p - m) / (p + m) if p + m else ZERO, *directional_moves(high, low, period)
    )


def adx(high: Series, low: Series, period: int = 14) -> Series:
    return rma(dx(high, low, period), period)


def adxr(high: Series, low: Series, period: int = 14) -> Series:
    line = adx(high, low, period)
    return each(lambda a, b: (a + b) / 2, line, lag(line, period))


def ao(high: Series, low: Series, short: int = 5, long: int = 34) -> Series:
    middle = each(lambda a, b: (a + b) / 2, high, low)
    return minus(sma(middle, short), sma(middle, long))


def acosc(high: Series, low: Series) -> list[Series]:
    oscillator = minus(ao(high, low), sma(ao(high, low), 5))
    return together(oscillator, change(oscillator))


def apo(x: Series, short: int = 10, long: int = 20) -> Series:
    return minus(*(smoothed(x, Decimal(2) / (period + 1), 1) for period in (short, long)))


def ppo(fast: Series, slow: Series) -> Series:
    return ratio(minus(fast, slow), slow, 100, None)


def roc(x: Series, period: int = 9) -> Series:
    return ratio(change(x, period), lag(x, period), 100)


def trendflex(x: Series, period: int = 20) -> Series:
    angle = 1.414 * math.pi / math.ceil(period / 2)
    a = Decimal(math.exp(-angle))
    b = 2 * a * Decimal(math.cos(angle))
    c = (1 + a * a - b) / 2
    # The filter passes a constant unchanged, so the first price may be taken out.
    x = [value - x[0] for value in x]
    smooth = list(x[:2])
    for i in range(2, len(x)):
        smooth.append(c * (x[i] + x[i - 1]) + b * smooth[-1] - a * a * smooth[-2])
    result: list[Decimal | None] = [None] * period
    power = ZERO
    for distance in minus(smooth, lag(sma(smooth, period), 1))[period:]:
        power = Decimal("0.04") * distance**2 + Decimal("0.96") * power
        result.append(distance / power.sqrt() if power else ZERO)
    return result


def ui(x: Series, period: int = 14, scalar: float = 100) -> Series:
    peak = window(max, x, period)
    squares = each(lambda drawdown: drawdown**2, ratio(minus(x, peak), peak, 1, None))
    return each(lambda square: abs(Decimal(scalar)) * square.sqrt(), sma(squares, period))


def er(x: Series, period: int = 5) -> Series:
    path = window(lambda span: sum(map(abs, change(span)[1:])), x, period)
    return ratio(each(abs, change(x, period - 1)), path)


@cache
def _fit_weights(length: int, degree: int, place: int) -> list[Decimal]:
    """Solves the normal equations in exact fractions."""
    powers = range(degree + 1)
    rows = [
        [Fraction(sum(j ** (r + c) for j in range(length))) for c in powers] + [Fraction(place**r)]
        for r in powers
    ]
    for pivot in powers:
        rows[pivot] = [cell / rows[pivot][pivot] for cell in rows[pivot]]
        for r in set(powers) - {pivot}:
            rows[r] = [
                cell - rows[r][pivot] * above for cell, above in zip(rows[r], rows[pivot], strict=True)
            ]
    weights = (sum((rows[r][-1] * j**r for r in powers), Fraction()) for j in range(length))
    return [Decimal(weight.numerator) / weight.denominator for weight in weights]


def fit(x: Series, length: int, degree: int, place: int) -> Series:
    """The least-squares polynomial through each window, at `place` bars after its oldest."""
    return window(lambda span: weighted(span, _fit_weights(length, degree, place)), x, length)


def linearreg_slope(x: Series, period: int = 14) -> Series:
    return minus(fit(x, period, 1, 1), fit(x, period, 1, 0))


def linearreg_intercept(x: Series, period: int = 14, at: str = "newest") -> Series:
    return fit(x, period, min(1, period - 1), period - 1 if at == "newest" else 0)


def polynomial(x: Series, length: int = 100, extrapolate: int = 10, degree: int = 3) -> Series:
    return fit(x, length, degree, length - 1 + extrapolate)


def gaussian(x: Series, period: int = 14, poles: int = 4) -> Series:
    beta = 2 * Decimal(math.sin(math.pi / period)) ** 2 / (2 ** (Decimal(1) / poles) - 1)
    for _ in range(poles):
        x = smoothed([ZERO, *x], (beta**2 + 2 * beta).sqrt() - beta, 1)[1:]
    return starting_at(period, x)


def tilson(x: Series, period: int = 5, volume_factor: float = 0) -> Series:
    v = Decimal(volume_factor)
    weights = ((1 + v) ** 3, -3 * v * (1 + v) ** 2, 3 * v**2 * (1 + v), -(v**3))
    return each(lambda *stages: weighted(stages, weights), *(ema(x, period, k) for k in (3, 4, 5, 6)))


def nma(x: Series, period: int = 40) -> Series:
    moves = each(abs, change([(value if value > 0 else Decimal("1e-10")).ln() for value in x]))
    weights = [Decimal(k + 1).sqrt() - Decimal(k).sqrt() for k in reversed(range(period))]
    share = window(lambda span: weighted(weights, span) if any(span) else ZERO, moves, period)
    return each(lambda oldest, step, r: oldest + r * step, lag(x, period), lag(change(x), period - 1), share)


def vwma(x: Series, volume: Series, period: int = 20) -> Series:
    return ratio(total(each(lambda a, b: a * b, x, volume), period), total(volume, period), 1, None)


def uma(
    x: Series,
    volume: Series | None,
    accelerator: float = 1,
    shortest: int = 5,
    longest: int = 50,
    smoothing: int = 4,
) -> Series:
    raw: list[Decimal | None] = [None] * (longest - 1)
    n, moves = longest, change(x)
    for i in range(longest - 1, len(x)):
        span = x[i - longest + 1 : i + 1]
        centre = mean(span)
        distance, deviation = abs(x[i] - centre), mean([(value - centre) ** 2 for value in span]).sqrt()
        n += (4 * distance <= deviation) - (4 * distance > 7 * deviation)
        n = min(max(n, shortest), longest)
        if volume:
            up, down = (
                sum(volume[j] for j in range(i - n + 2, i + 1) if sign * moves[j] > 0) for sign in (1, -1)
            )
        else:
            recent = moves[max(1, i - 2 * n + 2) : i + 1]
            sides = ([max(sign * move, ZERO) for move in recent] for sign in (1, -1))
            up, down = (rma(side, n)[-1] if len(side) >= n else 0 for side in sides)
        exponent = accelerator + (float(4 * abs(up - down) / (up + down)) if up + down else 0)
        raw.append(weighted(x[i - n + 1 : i + 1], [Decimal((k / n) ** exponent) for k in range(1, n + 1)]))
    return wma(raw, smoothing)
