# Written by clients/generate.py from the catalogue. Do not edit.
# mypy: disable-error-code="empty-body"
"""A function for each indicator, for completion, type checks and `help`.

Each returns a plain expression, which is also the name of its column: `ta.rsi(14)` is `"rsi(14)"`.
"""

from typing import Literal

from ._helper import helper

__all__ = [
    "acosc",
    "ad",
    "adosc",
    "adx",
    "adxr",
    "alma",
    "ao",
    "apo",
    "aroon",
    "aroonosc",
    "atr",
    "avgprice",
    "bbands",
    "bbw",
    "beta",
    "bop",
    "cci",
    "chop",
    "cmf",
    "cmo",
    "coppock",
    "correl",
    "cumsum",
    "dema",
    "donchian",
    "dpo",
    "dx",
    "efi",
    "ema",
    "er",
    "fisher",
    "gaussian",
    "ha",
    "hma",
    "ichimoku",
    "kama",
    "kc",
    "kdj",
    "linearreg",
    "linearreg_intercept",
    "linearreg_slope",
    "macd",
    "max",
    "median",
    "medprice",
    "mfi",
    "midpoint",
    "midprice",
    "min",
    "minus_di",
    "mom",
    "natr",
    "nma",
    "obv",
    "percentb",
    "percentrank",
    "plus_di",
    "polynomial_regression_extrapolation",
    "ppo",
    "pvt",
    "rma",
    "roc",
    "rocr",
    "rsi",
    "sar",
    "sma",
    "stddev",
    "stoch",
    "stochf",
    "stochrsi",
    "sum",
    "supertrend",
    "tema",
    "tilson",
    "trange",
    "trendflex",
    "trima",
    "trix",
    "tsf",
    "tsi",
    "typprice",
    "ui",
    "ultosc",
    "uma",
    "var",
    "vidya",
    "vortex",
    "vwap",
    "vwma",
    "wclprice",
    "willr",
    "wma",
    "zlema",
]


@helper
def acosc(*, high: str = "high", low: str = "low", output: Literal["osc", "change"] | None = None) -> str:
    """Accelerator oscillator.

    `osc` is `ao(5, 34)` less its own 5-bar mean, and `change` is how much `osc` moved since the bar before.

    Gives `osc`, `change`. With the defaults, the first value is at index 38.

    TA-Lib's `AC` is `osc`, from one bar sooner. VectorTA's first five values are wrong.

    Args:
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        output: Only this output, in place of all.
    """


@helper
def ad(*, high: str = "high", low: str = "low", close: str = "close", volume: str = "volume") -> str:
    """Accumulation/distribution line.

    Chaikin's running total of the volume, weighted from -1 for a close at the low to 1 for a close at the
    high. A bar without a range adds nothing.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `AD` and VectorTA's.

    Args:
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def adosc(
    fast_period: int = 3,
    slow_period: int = 10,
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    volume: str = "volume",
) -> str:
    """Chaikin oscillator.

    A fast exponential average of `ad` less a slow one. Both start at its first value.

    With the defaults, the first value is at index 9.

    The same as TA-Lib's `ADOSC`. VectorTA's also reports the warm-up.

    Args:
        fast_period: A whole number, at least 1. Default: 3.
        slow_period: A whole number, at least 1. Default: 10.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def adx(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Average directional index.

    Wilder's strength of a trend, from 0 to 100: the smoothed `100 |P - M| / (P + M)`, where `P` and `M` are
    the smoothed upward and downward moves. Each smoothing starts from a plain mean. `close` is required, but
    cancels out.

    With the defaults, the first value is at index 27.

    TA-Lib's `ADX` starts its averages one bar sooner; the gap is below 1e-9 after about 300 bars. TA-Lib and
    VectorTA drop to 0 in a very long flat run.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def adxr(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Average directional index rating.

    The mean of `adx` now and `period` bars ago.

    With the defaults, the first value is at index 41.

    TA-Lib's `ADXR` looks back `period - 1` bars, a difference that never fades. VectorTA's looks back as ours
    does.

    Args:
        period: A whole number, at least 2. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def alma(
    period: int = 9,
    sigma: float = 6.0,
    offset: float = 0.85,
    peak: Literal["whole", "exact"] = "whole",
    *,
    source: str = "close",
) -> str:
    """Arnaud Legoux moving average.

    The mean of the last `period` values under a bell curve of width `period / sigma`, whose peak lies the
    share `offset` of the way from the oldest to the newest. The peak is rounded down to a whole bar;
    `peak=exact` leaves it between bars, as most charts do.

    With the defaults, the first value is at index 8.

    The same as TA-Lib's `ALMA`. VectorTA's takes `offset` before `sigma`, and is `peak=exact`.

    Args:
        period: A whole number, at least 1. Default: 9.
        sigma: A number from 0.0 to 1000000.0. Default: 6.0.
        offset: A number from 0.0 to 1.0. Default: 0.85.
        peak: One of whole, exact. Default: whole.
        source: A column or an expression. Default: close.
    """


@helper
def ao(short_period: int = 5, long_period: int = 34, *, high: str = "high", low: str = "low") -> str:
    """Awesome oscillator.

    Williams' short `sma` less the long `sma`, both of the middle of the bar.

    With the defaults, the first value is at index 33.

    The same as TA-Lib's `AO` and VectorTA's.

    Args:
        short_period: A whole number, at least 1. Default: 5.
        long_period: A whole number, at least 2. Default: 34.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
    """


@helper
def apo(short_period: int = 10, long_period: int = 20, *, source: str = "close") -> str:
    """Absolute price oscillator.

    A short exponential average less a long one. Both start at the first value, so there is no warm-up.

    With the defaults, the first value is at index 0.

    TA-Lib's `APO` has the defaults 12 and 26 and starts each average from a mean; the two converge. The same
    as VectorTA's.

    Args:
        short_period: A whole number, at least 1. Default: 10.
        long_period: A whole number, at least 2. Default: 20.
        source: A column or an expression. Default: close.
    """


@helper
def aroon(
    length: int = 14,
    ties: Literal["newest", "oldest"] = "newest",
    *,
    high: str = "high",
    low: str = "low",
    output: Literal["up", "down"] | None = None,
) -> str:
    """Aroon.

    How fresh the highest high and the lowest low of the last `length + 1` bars are: 100 on this bar, 0 at
    `length` bars ago. `ties` says which of two equal extremes counts.

    Gives `up`, `down`. With the defaults, the first value is at index 14.

    TA-Lib's `AROON` returns `down` first and needs a length of 2. VectorTA's is `ties=oldest`.

    Args:
        length: A whole number, at least 1. Default: 14.
        ties: One of newest, oldest. Default: newest.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        output: Only this output, in place of all.
    """


@helper
def aroonosc(period: int = 14, *, high: str = "high", low: str = "low") -> str:
    """Aroon oscillator.

    `aroon(period).up` less `aroon(period).down`, from -100 to 100.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `AROONOSC`. VectorTA's counts the oldest of two equal extremes.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
    """


@helper
def atr(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Average true range.

    Wilder's smoothing (`rma`) of `trange`.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `ATR`. VectorTA's starts a bar sooner, and converges.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def avgprice(*, open: str = "open", high: str = "high", low: str = "low", close: str = "close") -> str:
    """Average price.

    `(open + high + low + close) / 4`.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `AVGPRICE`. Not in VectorTA.

    Args:
        open: A column or an expression. Default: open.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def bbands(
    period: int = 20,
    upper_deviations: float = 2.0,
    lower_deviations: float = 2.0,
    ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    *,
    source: str = "close",
    output: Literal["upper", "middle", "lower"] | None = None,
) -> str:
    """Bollinger Bands.

    A moving average, with bands `upper_deviations` above and `lower_deviations` below it, in units of
    `stddev(period)`. Each side has its own parameter: write `bbands(20, 3, 3)` to widen both.

    Gives `upper`, `middle`, `lower`. With the defaults, the first value is at index 19.

    The same as TA-Lib's `BBANDS` and VectorTA's `bollinger_bands`.

    Args:
        period: A whole number, at least 1. Default: 20.
        upper_deviations: A number. Default: 2.0.
        lower_deviations: A number. Default: 2.0.
        ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        source: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def bbw(
    period: int = 20,
    upper_deviations: float = 2.0,
    lower_deviations: float = 2.0,
    ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    *,
    source: str = "close",
) -> str:
    """Bollinger bandwidth.

    The distance between the outer `bbands` in percent of the middle one, or 0 where that is zero.

    With the defaults, the first value is at index 19.

    The same as TA-Lib's `BBW`. VectorTA's `bollinger_bands_width` is a fraction, not a percentage.

    Args:
        period: A whole number, at least 1. Default: 20.
        upper_deviations: A number. Default: 2.0.
        lower_deviations: A number. Default: 2.0.
        ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        source: A column or an expression. Default: close.
    """


@helper
def beta(period: int = 5, *, x: str = "high", y: str = "low") -> str:
    """Beta.

    How far `y` moves for a move of `x`: the least-squares slope between their last `period` one-bar returns.
    The benchmark comes first, as in `beta(index, close, 60)`. It is 0 if the returns of `x` do not vary.

    With the defaults, the first value is at index 5.

    The same as TA-Lib's `BETA`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 5.
        x: A column or an expression. Default: high.
        y: A column or an expression. Default: low.
    """


@helper
def bop(*, open: str = "open", high: str = "high", low: str = "low", close: str = "close") -> str:
    """Balance of power.

    The move from open to close as a share of the bar's range, or 0 without a range.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `BOP` and VectorTA's.

    Args:
        open: A column or an expression. Default: open.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def cci(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Commodity channel index.

    Lambert's distance of the typical price from its mean over `period` bars, in units of 0.015 mean absolute
    deviations. A flat window gives 0.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `CCI` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def chop(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Choppiness index.

    Dreiss' `100 ln(summed true range / range) / ln(period)` over the last `period` bars: low in a trend, high
    in a sideways market, and 100 without a range.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `CHOP`. VectorTA's starts a bar sooner.

    Args:
        period: A whole number, at least 2. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def cmf(
    period: int = 20, *, high: str = "high", low: str = "low", close: str = "close", volume: str = "volume"
) -> str:
    """Chaikin money flow.

    What the last `period` bars added to `ad`, as a share of their volume; 0 if they had none.

    With the defaults, the first value is at index 19.

    The same as TA-Lib's `CMF`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 20.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def cmo(period: int = 14, smoothing: Literal["wilder", "sum"] = "wilder", *, source: str = "close") -> str:
    """Chande momentum oscillator.

    Gains less losses, in percent of both together: `2 rsi - 100`. `smoothing=sum` adds up the last `period`
    changes in place of Wilder's smoothing, as Chande and most charts do.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `CMO` and VectorTA's. `smoothing=sum` is TA-Lib's `CMOU`.

    Args:
        period: A whole number, at least 2. Default: 14.
        smoothing: One of wilder, sum. Default: wilder.
        source: A column or an expression. Default: close.
    """


@helper
def coppock(period: int = 10, short_period: int = 11, long_period: int = 14, *, source: str = "close") -> str:
    """Coppock curve.

    The `wma(period)` of `roc(short_period) + roc(long_period)`.

    With the defaults, the first value is at index 23.

    The same as TA-Lib's `COPPOCK`. VectorTA's takes the average's period last.

    Args:
        period: A whole number, at least 1. Default: 10.
        short_period: A whole number, at least 1. Default: 11.
        long_period: A whole number, at least 1. Default: 14.
        source: A column or an expression. Default: close.
    """


@helper
def correl(period: int = 30, *, x: str = "high", y: str = "low") -> str:
    """Correlation.

    Pearson's correlation of two series over the last `period` bars, as in `correl(close, volume, 20)`; 0 if
    either is flat.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `CORREL` and VectorTA's `correl_hl`.

    Args:
        period: A whole number, at least 1. Default: 30.
        x: A column or an expression. Default: high.
        y: A column or an expression. Default: low.
    """


@helper
def cumsum(*, source: str = "close") -> str:
    """Running total.

    The sum of all values so far.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `CUMSUM`. Not in VectorTA.

    Args:
        source: A column or an expression. Default: close.
    """


@helper
def dema(period: int = 30, *, source: str = "close") -> str:
    """Double exponential moving average.

    Mulloy's `2 e1 - e2`, where `e1` is the `ema` of the source and `e2` the `ema` of `e1`.

    With the defaults, the first value is at index 58.

    The same as TA-Lib's `DEMA`. VectorTA's starts sooner, and converges.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def donchian(
    period: int = 20,
    *,
    high: str = "high",
    low: str = "low",
    output: Literal["upper", "middle", "lower"] | None = None,
) -> str:
    """Donchian channel.

    The highest high and the lowest low of the last `period` bars, this one included, and the line halfway
    between. A breakout is `close > donchian().upper[1]`.

    Gives `upper`, `middle`, `lower`. With the defaults, the first value is at index 19.

    The same as TA-Lib's `DONCHIAN` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 20.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        output: Only this output, in place of all.
    """


@helper
def dpo(period: int = 20, lagged: Literal["price", "average"] = "price", *, source: str = "close") -> str:
    """Detrended price oscillator.

    The source `period / 2 + 1` bars ago, less the current `sma(period)`. Charts that do not centre it delay
    the average instead of the price: `lagged=average`.

    With the defaults, the first value is at index 19.

    The same as TA-Lib's `DPO` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 20.
        lagged: One of price, average. Default: price.
        source: A column or an expression. Default: close.
    """


@helper
def dx(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Directional movement index.

    The gap between `plus_di` and `minus_di` in percent of their sum, which `adx` smooths. A bar without
    directional movement leaves it exactly as it was. `close` is required, but cancels out.

    With the defaults, the first value is at index 14.

    TA-Lib's `DX` and VectorTA's start their averages one bar sooner, and converge.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def efi(period: int = 13, *, source: str = "close", volume: str = "volume") -> str:
    """Force index.

    Elder's `ema` of the change in one bar times the volume.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `EFI`. VectorTA's starts from the first change, and converges.

    Args:
        period: A whole number, at least 1. Default: 13.
        source: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def ema(period: int = 30, *, source: str = "close") -> str:
    """Exponential moving average.

    Starts as the mean of the first `period` values, then moves `2 / (period + 1)` of the way to each new one.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `EMA`. VectorTA's also reports the warm-up.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def er(period: int = 5, *, source: str = "close") -> str:
    """Efficiency ratio.

    Kaufman's net move over a window of `period` bars, divided by the sum of its bar-to-bar moves: 1 for a
    straight line, 0 for a round trip or a flat window.

    With the defaults, the first value is at index 4.

    TA-Lib's `ER` counts changes rather than bars, so its period 4 is our 5, and gives 1 on a flat window. The
    same as VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 5.
        source: A column or an expression. Default: close.
    """


@helper
def fisher(
    period: int = 10,
    *,
    high: str = "high",
    low: str = "low",
    output: Literal["fisher", "trigger"] | None = None,
) -> str:
    """Fisher transform.

    Ehlers' oscillator. Where the middle of the bar lies in its own range of the last `period` bars, from -1
    to 1, is smoothed, stretched by the inverse hyperbolic tangent, and smoothed again. `trigger` is the value
    one bar before, and starts at 0.

    Gives `fisher`, `trigger`. With the defaults, the first value is at index 9.

    The same as TA-Lib's `FISHER` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 10.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        output: Only this output, in place of all.
    """


@helper
def gaussian(period: int = 14, poles: int = 4, *, source: str = "close") -> str:
    """Gaussian filter.

    Ehlers' filter: `poles` one-pole averages in a row, tuned so that the whole halves the power of a cycle of
    `period` bars. Each starts from zero, so the first values are slightly low.

    With the defaults, the first value is at index 14.

    VectorTA has the same values, and also reports the first `period` bars. TA-Lib's `SWAK_GAUSS` always has
    two poles, rounds a constant and starts from the first price.

    Args:
        period: A whole number, at least 2. Default: 14.
        poles: A whole number from 1 to 4. Default: 4.
        source: A column or an expression. Default: close.
    """


@helper
def ha(
    *,
    open: str = "open",
    high: str = "high",
    low: str = "low",
    close: str = "close",
    output: Literal["open", "high", "low", "close"] | None = None,
) -> str:
    """Heikin-Ashi bars.

    Smoothed bars. The close is `avgprice`, the open is the middle of the smoothed body before it (at first,
    of the bar's own body), and the high and low stretch to take both in.

    Gives `open`, `high`, `low`, `close`. With the defaults, the first value is at index 0.

    The same as TA-Lib's `HA`. Not in VectorTA.

    Args:
        open: A column or an expression. Default: open.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def hma(period: int = 20, *, source: str = "close") -> str:
    """Hull moving average.

    The `wma`, over `sqrt(period)` bars, of `2 wma(period / 2) - wma(period)`. Both lengths are rounded down.

    With the defaults, the first value is at index 22.

    The same as TA-Lib's `HMA` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 20.
        source: A column or an expression. Default: close.
    """


@helper
def ichimoku(
    conversion_period: int = 9,
    base_period: int = 26,
    span_b_period: int = 52,
    displacement: int = 0,
    *,
    high: str = "high",
    low: str = "low",
    output: Literal["conversion", "base", "span_a", "span_b"] | None = None,
) -> str:
    """Ichimoku cloud.

    `conversion`, `base` and `span_b` are the `midprice` of their periods, and `span_a` is halfway between the
    first two. The spans are reported at the bar that they are computed from; `displacement=26` delays them to
    where charts draw the cloud. The lagging span is the close itself, drawn in the past, so it is not an
    output.

    Gives `conversion`, `base`, `span_a`, `span_b`. With the defaults, the first value is at index 51.

    The same as TA-Lib's `ICHIMOKU`. Not in VectorTA.

    Args:
        conversion_period: A whole number, at least 1. Default: 9.
        base_period: A whole number, at least 1. Default: 26.
        span_b_period: A whole number, at least 1. Default: 52.
        displacement: A whole number, at least 0. Default: 0.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        output: Only this output, in place of all.
    """


@helper
def kama(period: int = 30, *, source: str = "close") -> str:
    """Kaufman adaptive moving average.

    An exponential average that is quick in a trend and slow in noise. Its weight is the square of a number
    between those of `ema(30)` and `ema(2)`, set by the net move of the last `period` changes as a share of
    their total size. Period 1 is the source itself.

    With the defaults, the first value is at index 30.

    The same as TA-Lib's `KAMA`. VectorTA's starts otherwise, and converges.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def kc(
    period: int = 20,
    atr_period: int = 10,
    multiplier: float = 2.0,
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    basis: str | None = None,
    output: Literal["upper", "middle", "lower"] | None = None,
) -> str:
    """Keltner channel.

    The `ema` of the typical price, with bands `multiplier` times `atr(atr_period)` away. Most charts average
    the close instead: `kc(basis=close)`.

    Gives `upper`, `middle`, `lower`. With the defaults, the first value is at index 19.

    TA-Lib's `KC` starts its inner averages later; the two converge. VectorTA's `keltner` has one period for
    both.

    Args:
        period: A whole number, at least 1. Default: 20.
        atr_period: A whole number, at least 1. Default: 10.
        multiplier: A number. Default: 2.0.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        basis: A column or an expression. Optional.
        output: Only this output, in place of all.
    """


@helper
def kdj(
    k_period: int = 9,
    k_smoothing: int = 3,
    k_ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "rma",
    d_period: int = 3,
    d_ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "rma",
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    output: Literal["k", "d", "j"] | None = None,
) -> str:
    """KDJ.

    `stoch` with Wilder's smoothing, and a third line, `j = 3 k - 2 d`.

    Gives `k`, `d`, `j`. With the defaults, the first value is at index 12.

    The same as TA-Lib's `KDJ`. VectorTA's uses `sma` by default, and reports `k` before `d` has begun.

    Args:
        k_period: A whole number, at least 1. Default: 9.
        k_smoothing: A whole number, at least 1. Default: 3.
        k_ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: rma.
        d_period: A whole number, at least 1. Default: 3.
        d_ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: rma.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def linearreg(period: int = 14, *, source: str = "close") -> str:
    """Linear regression.

    The least-squares line through the last `period` values, read at the newest. Also called the least-squares
    moving average.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `LINEARREG` and VectorTA's `linreg`.

    Args:
        period: A whole number, at least 1. Default: 14.
        source: A column or an expression. Default: close.
    """


@helper
def linearreg_intercept(
    period: int = 14, at: Literal["newest", "oldest"] = "newest", *, source: str = "close"
) -> str:
    """Linear regression intercept.

    The least-squares line through the last `period` values, read `at` the newest or the oldest of them.

    With the defaults, the first value is at index 13.

    The default is TA-Lib's `LINEARREG`. TA-Lib's `LINEARREG_INTERCEPT` and VectorTA's are `at=oldest`.

    Args:
        period: A whole number, at least 1. Default: 14.
        at: One of newest, oldest. Default: newest.
        source: A column or an expression. Default: close.
    """


@helper
def linearreg_slope(period: int = 14, *, source: str = "close") -> str:
    """Linear regression slope.

    The rise per bar of the least-squares line through the last `period` values.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `LINEARREG_SLOPE`. VectorTA turns slopes under about 1e-8 into 0.

    Args:
        period: A whole number, at least 2. Default: 14.
        source: A column or an expression. Default: close.
    """


@helper
def macd(
    fast_period: int = 12,
    slow_period: int = 26,
    signal_period: int = 9,
    *,
    source: str = "close",
    output: Literal["macd", "signal", "histogram"] | None = None,
) -> str:
    """Moving average convergence divergence.

    Appel's `ema(fast_period) - ema(slow_period)`, its own `ema` as the `signal`, and the gap between the two
    as the `histogram`. The shorter period always counts as the fast one.

    Gives `macd`, `signal`, `histogram`. With the defaults, the first value is at index 33.

    TA-Lib's `MACD` starts its fast average later; the two converge, as does VectorTA's.

    Args:
        fast_period: A whole number, at least 1. Default: 12.
        slow_period: A whole number, at least 1. Default: 26.
        signal_period: A whole number, at least 1. Default: 9.
        source: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def max(period: int = 30, *, source: str = "close") -> str:
    """Highest value.

    The highest of the last `period` values. With a series, spell the period out: `max(high, period=20)`. For
    the greater of two values, see `greatest`.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `MAX`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def median(period: int = 30, *, source: str = "close") -> str:
    """Median.

    The middle one of the last `period` values in order of size, or the mean of the middle two.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `MEDIAN`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def medprice(*, high: str = "high", low: str = "low") -> str:
    """Median price.

    `(high + low) / 2`.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `MEDPRICE` and VectorTA's.

    Args:
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
    """


@helper
def mfi(
    period: int = 14, *, high: str = "high", low: str = "low", close: str = "close", volume: str = "volume"
) -> str:
    """Money flow index.

    The typical price times the volume, added up over the bars of the last `period` on which that price rose,
    in percent of the same for those on which it rose or fell; 0 if there are none. Prices within 1e-14 of
    each other, relatively, count as equal.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `MFI`. VectorTA's starts a bar sooner, and differs where typical prices tie.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def midpoint(period: int = 14, *, source: str = "close") -> str:
    """Midpoint.

    Halfway between the highest and the lowest of the last `period` values.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `MIDPOINT` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 14.
        source: A column or an expression. Default: close.
    """


@helper
def midprice(period: int = 14, *, high: str = "high", low: str = "low") -> str:
    """Midpoint price.

    Halfway between the highest high and the lowest low of the last `period` bars.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `MIDPRICE` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
    """


@helper
def min(period: int = 30, *, source: str = "close") -> str:
    """Lowest value.

    The lowest of the last `period` values. With a series, spell the period out: `min(low, period=20)`. For
    the lesser of two values, see `least`.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `MIN`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def minus_di(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Minus directional indicator.

    Wilder's smoothed downward movement, as in `adx`, in percent of `atr(period)`. It is 0 until the price
    first moves.

    With the defaults, the first value is at index 14.

    TA-Lib's `MINUS_DI` and VectorTA's `di` start their averages one bar sooner, and converge. At period 1 TA-
    Lib gives a fraction, not a percentage.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def mom(period: int = 10, *, source: str = "close") -> str:
    """Momentum.

    The change over `period` bars.

    With the defaults, the first value is at index 10.

    The same as TA-Lib's `MOM` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 10.
        source: A column or an expression. Default: close.
    """


@helper
def natr(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Normalized average true range.

    `atr` in percent of the close, or 0 where that is zero.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `NATR`, which at period 1 gives the true range itself. VectorTA's starts a bar
    sooner, and converges.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def nma(period: int = 40, *, source: str = "close") -> str:
    """Normalized moving average.

    Lies between the two oldest of the last `period + 1` values, and so trails by about `period` bars. How far
    towards the newer it lies is the mean of `sqrt(k + 1) - sqrt(k)`, weighted by the size of the log return
    `k` bars ago.

    With the defaults, the first value is at index 40.

    Not in TA-Lib. The same as VectorTA's batch form; its stream approximates the weights.

    Args:
        period: A whole number, at least 1. Default: 40.
        source: A column or an expression. Default: close.
    """


@helper
def obv(*, source: str = "close", volume: str = "volume") -> str:
    """On-balance volume.

    Granville's running total of the volume, added when the source rises and taken off when it falls. It
    starts at the first bar's volume.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `OBV`. VectorTA's starts at 0.

    Args:
        source: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def percentb(
    period: int = 20,
    upper_deviations: float = 2.0,
    lower_deviations: float = 2.0,
    ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    *,
    source: str = "close",
) -> str:
    """Bollinger %B.

    Where the source lies between its `bbands`: 0 on the lower, 1 on the upper, and 0.5 where the two meet.

    With the defaults, the first value is at index 19.

    The same as TA-Lib's `PERCENTB`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 20.
        upper_deviations: A number. Default: 2.0.
        lower_deviations: A number. Default: 2.0.
        ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        source: A column or an expression. Default: close.
    """


@helper
def percentrank(period: int = 100, *, source: str = "close") -> str:
    """Percent rank.

    The percentage of the `period` values before this one that are below it.

    With the defaults, the first value is at index 100.

    The same as TA-Lib's `PERCENTRANK`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 100.
        source: A column or an expression. Default: close.
    """


@helper
def plus_di(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Plus directional indicator.

    Wilder's smoothed upward movement, as in `adx`, in percent of `atr(period)`. It is 0 until the price first
    moves.

    With the defaults, the first value is at index 14.

    TA-Lib's `PLUS_DI` and VectorTA's `di` start their averages one bar sooner, and converge. At period 1 TA-
    Lib gives a fraction, not a percentage.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def polynomial_regression_extrapolation(
    length: int = 100, extrapolate: int = 10, degree: int = 3, *, source: str = "close"
) -> str:
    """Polynomial regression extrapolation.

    The least-squares polynomial of `degree` through the last `length` values, read `extrapolate` bars ahead
    and reported at the current bar.

    With the defaults, the first value is at index 99.

    Degree 1, one bar ahead, is TA-Lib's `TSF`. VectorTA loses accuracy from about degree 5.

    Args:
        length: A whole number, at least 1. Default: 100.
        extrapolate: A whole number, at least 0. Default: 10.
        degree: A whole number from 0 to 8. Default: 3.
        source: A column or an expression. Default: close.
    """


@helper
def ppo(
    fast_period: int = 12,
    slow_period: int = 26,
    ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    *,
    source: str = "close",
) -> str:
    """Percentage price oscillator.

    How many percent the fast average is above the slow one. No value where the slow one is zero.

    With the defaults, the first value is at index 25.

    TA-Lib's `PPO` is exponential by default, swaps the periods if fast exceeds slow, and gives 0 for a zero
    average. VectorTA starts `dema` and `tema` from the first price; they converge to ours.

    Args:
        fast_period: A whole number, at least 1. Default: 12.
        slow_period: A whole number, at least 1. Default: 26.
        ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        source: A column or an expression. Default: close.
    """


@helper
def pvt(*, source: str = "close", volume: str = "volume") -> str:
    """Price-volume trend.

    The running total of the volume times the relative change in one bar, from 0. A change from zero adds
    nothing.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `PVT`. VectorTA's `vpt` starts two bars later.

    Args:
        source: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def rma(period: int = 30, *, source: str = "close") -> str:
    """Wilder's moving average.

    Starts as the mean of the first `period` values, then moves `1 / period` of the way to each new one. Also
    called SMMA.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `RMA` and VectorTA's `wilders`.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def roc(period: int = 9, *, source: str = "close") -> str:
    """Rate of change.

    The change over `period` bars in percent, or 0 if the earlier value is zero.

    With the defaults, the first value is at index 9.

    TA-Lib's `ROC` has the default period 10. The same as VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 9.
        source: A column or an expression. Default: close.
    """


@helper
def rocr(period: int = 10, *, source: str = "close") -> str:
    """Rate of change ratio.

    The value divided by that of `period` bars ago, or 0 if that is zero.

    With the defaults, the first value is at index 10.

    The same as TA-Lib's `ROCR` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 10.
        source: A column or an expression. Default: close.
    """


@helper
def rsi(period: int = 14, *, source: str = "close") -> str:
    """Relative strength index.

    Wilder's smoothed gains in percent of the smoothed gains and losses. It is 50 until the source first
    moves, and an unchanged source leaves it exactly as it was.

    With the defaults, the first value is at index 14.

    The same as TA-Lib's `RSI` and VectorTA's.

    Args:
        period: A whole number, at least 2. Default: 14.
        source: A column or an expression. Default: close.
    """


@helper
def sar(acceleration: float = 0.02, maximum: float = 0.2, *, high: str = "high", low: str = "low") -> str:
    """Parabolic SAR.

    Wilder's stop and reverse. Each bar the stop closes a share of its distance to the trend's extreme,
    without entering the last two bars. The share starts at `acceleration` and grows by as much with each new
    extreme, up to `maximum`. A touch of the stop turns the trend, which starts upward unless the second bar
    mainly moves down.

    With the defaults, the first value is at index 1.

    The same as TA-Lib's `SAR`. VectorTA's differs on some bars.

    Args:
        acceleration: A number, at least 0.0. Default: 0.02.
        maximum: A number, at least 0.0. Default: 0.2.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
    """


@helper
def sma(period: int = 30, *, source: str = "close") -> str:
    """Simple moving average.

    The mean of the last `period` values.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `SMA` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def stddev(period: int = 5, deviations: float = 1.0, *, source: str = "close") -> str:
    """Standard deviation.

    The population standard deviation of the last `period` values, times `deviations`.

    With the defaults, the first value is at index 4.

    The same as TA-Lib's `STDDEV` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 5.
        deviations: A number. Default: 1.0.
        source: A column or an expression. Default: close.
    """


@helper
def stoch(
    k_period: int = 5,
    k_smoothing: int = 3,
    k_ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    d_period: int = 3,
    d_ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    output: Literal["k", "d"] | None = None,
) -> str:
    """Slow stochastic.

    Lane's oscillator. Where the close lies in the range of the last `k_period` bars, from 0 to 100 (0 without
    a range), is averaged over `k_smoothing` bars to give `k`, and that over `d_period` bars to give `d`. Most
    charts show `stoch(14, 3, 3)`.

    Gives `k`, `d`. With the defaults, the first value is at index 8.

    The same as TA-Lib's `STOCH`. VectorTA's reports `k` before `d` has begun.

    Args:
        k_period: A whole number, at least 1. Default: 5.
        k_smoothing: A whole number, at least 1. Default: 3.
        k_ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        d_period: A whole number, at least 1. Default: 3.
        d_ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def stochf(
    k_period: int = 5,
    d_period: int = 3,
    ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    output: Literal["k", "d"] | None = None,
) -> str:
    """Fast stochastic.

    `k` is where the close lies in the range of the last `k_period` bars, from 0 to 100 (0 without a range),
    and `d` is its average.

    Gives `k`, `d`. With the defaults, the first value is at index 6.

    The same as TA-Lib's `STOCHF`. VectorTA's reports `k` before `d` has begun.

    Args:
        k_period: A whole number, at least 1. Default: 5.
        d_period: A whole number, at least 1. Default: 3.
        ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def stochrsi(
    period: int = 14,
    k_period: int = 5,
    d_period: int = 3,
    ma_type: Literal[
        "sma",
        "ema",
        "wma",
        "dema",
        "tema",
        "rma",
        "trima",
        "kama",
        "hma",
        "zlema",
        "alma",
        "vidya",
        "midpoint",
        "linearreg",
        "gaussian",
        "tilson",
        "nma",
    ] = "sma",
    k_smoothing: int = 1,
    *,
    source: str = "close",
    output: Literal["k", "d"] | None = None,
) -> str:
    """Stochastic RSI.

    Chande and Kroll's `stochf` of `rsi(period)`. Most charts also smooth `k`, by the same type of average:
    `stochrsi(14, 14, 3, k_smoothing=3)`.

    Gives `k`, `d`. With the defaults, the first value is at index 20.

    The same as TA-Lib's `STOCHRSI`, except that TA-Lib's swings on rounding noise while the price stands
    still. VectorTA's `srsi` is the charting form.

    Args:
        period: A whole number, at least 2. Default: 14.
        k_period: A whole number, at least 1. Default: 5.
        d_period: A whole number, at least 1. Default: 3.
        ma_type: One of sma, ema, wma, dema, tema, rma, trima, kama, hma, zlema, alma, vidya, midpoint,
            linearreg, gaussian, tilson, nma. Default: sma.
        k_smoothing: A whole number, at least 1. Default: 1.
        source: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def sum(period: int = 30, *, source: str = "close") -> str:
    """Sum.

    The sum of the last `period` values. With a series, spell the period out: `sum(volume, period=20)`.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `SUM`. Not in VectorTA.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def supertrend(
    period: int = 10,
    multiplier: float = 3.0,
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    output: Literal["supertrend", "trend"] | None = None,
) -> str:
    """Supertrend.

    Seban's trailing stop, `multiplier` times `atr(period)` from the middle of the bar. It only tightens,
    until a close beyond it turns the trend. `trend` is 1 while the stop is below the price, as at the start,
    and -1 while it is above.

    Gives `supertrend`, `trend`. With the defaults, the first value is at index 10.

    The same as TA-Lib's `SUPERTREND`. VectorTA's line starts a bar sooner and converges, but its second
    output is not the trend.

    Args:
        period: A whole number, at least 1. Default: 10.
        multiplier: A number, at least 0.0. Default: 3.0.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def tema(period: int = 30, *, source: str = "close") -> str:
    """Triple exponential moving average.

    Mulloy's `3 e1 - 3 e2 + e3`, where each `e` is the `ema` of the one before, and `e1` that of the source.

    With the defaults, the first value is at index 87.

    The same as TA-Lib's `TEMA`. VectorTA's starts otherwise, and converges.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def tilson(period: int = 5, volume_factor: float = 0.0, *, source: str = "close") -> str:
    """Tillson T3.

    Six `ema`s in a row, of which the last four are blended: `(1+v)^3 e3 - 3v(1+v)^2 e4 + 3v^2(1+v) e5 - v^3
    e6`, with `v` the `volume_factor`. It reads no volume.

    With the defaults, the first value is at index 24.

    TA-Lib's `T3` has the same values, but its factor is 0.7 by default and at most 1. The same as VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 5.
        volume_factor: A number. Default: 0.0.
        source: A column or an expression. Default: close.
    """


@helper
def trange(*, high: str = "high", low: str = "low", close: str = "close") -> str:
    """True range.

    The range of the bar, stretched to take in the close before it.

    With the defaults, the first value is at index 1.

    The same as TA-Lib's `TRANGE`. Not in VectorTA.

    Args:
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def trendflex(period: int = 20, *, source: str = "close") -> str:
    """Trendflex.

    Ehlers' trend oscillator: how far the super-smoothed price is above its mean over the `period` bars
    before, in units of that distance's recent root mean square. A flat series gives 0.

    With the defaults, the first value is at index 20.

    Not in TA-Lib. VectorTA turns rounding noise into large values on flat stretches, and is wrong at period
    1.

    Args:
        period: A whole number, at least 1. Default: 20.
        source: A column or an expression. Default: close.
    """


@helper
def trima(period: int = 30, *, source: str = "close") -> str:
    """Triangular moving average.

    The mean of the last `period` values, with weights that rise in a line to the middle of the window and
    fall again.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `TRIMA` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def trix(period: int = 30, *, source: str = "close") -> str:
    """TRIX.

    Hutson's change in one bar, in percent, of three `ema`s in a row.

    With the defaults, the first value is at index 88.

    The same as TA-Lib's `TRIX`. VectorTA's is 10,000 times the change of the smoothed logarithm, so about 100
    times ours.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def tsf(period: int = 14, *, source: str = "close") -> str:
    """Time series forecast.

    The least-squares line through the last `period` values, read one bar ahead.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `TSF` and VectorTA's.

    Args:
        period: A whole number, at least 2. Default: 14.
        source: A column or an expression. Default: close.
    """


@helper
def tsi(long_period: int = 25, short_period: int = 13, *, source: str = "close") -> str:
    """True strength index.

    Blau's change in one bar, smoothed by `ema(long_period)` and then `ema(short_period)`, in percent of its
    size smoothed likewise. It is 0 until the source first moves.

    With the defaults, the first value is at index 37.

    The same as TA-Lib's `TSI`. VectorTA's starts otherwise, and converges.

    Args:
        long_period: A whole number, at least 2. Default: 25.
        short_period: A whole number, at least 2. Default: 13.
        source: A column or an expression. Default: close.
    """


@helper
def typprice(*, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Typical price.

    `(high + low + close) / 3`.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `TYPPRICE`. Not in VectorTA.

    Args:
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def ui(period: int = 14, scalar: float = 100.0, *, source: str = "close") -> str:
    """Ulcer index.

    Martin's measure of drawdowns: `|scalar|` times the root mean square, over `period` bars, of each bar's
    relative distance below its own `period`-bar peak. No value while a peak of zero is in the window.

    With the defaults, the first value is at index 26.

    Not in TA-Lib. The same as VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 14.
        scalar: A number. Default: 100.0.
        source: A column or an expression. Default: close.
    """


@helper
def ultosc(
    short_period: int = 7,
    medium_period: int = 14,
    long_period: int = 28,
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
) -> str:
    """Ultimate oscillator.

    Williams' buying pressure (the close above the true low) in percent of the true range, summed over three
    periods and blended 4 to 2 to 1 from the shortest to the longest.

    With the defaults, the first value is at index 28.

    The same as TA-Lib's `ULTOSC` and VectorTA's.

    Args:
        short_period: A whole number, at least 1. Default: 7.
        medium_period: A whole number, at least 1. Default: 14.
        long_period: A whole number, at least 1. Default: 28.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def uma(
    accelerator: float = 1.0,
    min_length: int = 5,
    max_length: int = 50,
    smooth_length: int = 4,
    *,
    source: str = "close",
    volume: str | None = None,
) -> str:
    """Ultimate moving average.

    A power-weighted mean whose length grows while the price is near its `max_length`-bar mean and shrinks
    while it is far. The power is `accelerator` plus up to 4 for one-sided pressure, which is measured like an
    RSI, or by up and down volume if `volume` is given. A `wma` of `smooth_length` finishes it.

    With the defaults, the first value is at index 52.

    Not in TA-Lib. VectorTA gives the largest weight to the oldest bar, against its documentation, so its
    values differ everywhere.

    Args:
        accelerator: A number, at least 1.0. Default: 1.0.
        min_length: A whole number, at least 1. Default: 5.
        max_length: A whole number, at least 1. Default: 50.
        smooth_length: A whole number, at least 1. Default: 4.
        source: A column or an expression. Default: close.
        volume: A column or an expression. Optional.
    """


@helper
def var(period: int = 5, deviations: float = 1.0, *, source: str = "close") -> str:
    """Variance.

    The population variance of the last `period` values. `deviations` has no effect: it is there so that calls
    carry over from TA-Lib.

    With the defaults, the first value is at index 4.

    The same as TA-Lib's `VAR`. VectorTA multiplies it by the square of `deviations`.

    Args:
        period: A whole number, at least 1. Default: 5.
        deviations: A number. Default: 1.0.
        source: A column or an expression. Default: close.
    """


@helper
def vidya(period: int = 12, cmo_period: int = 9, *, source: str = "close") -> str:
    """Variable index dynamic average.

    Chande's exponential average whose weight, `2 / (period + 1)`, is scaled by the net move of the last
    `cmo_period` changes as a share of their total size. It runs from the first value, on as many changes as
    there are. Period 1 is the source itself. As a `ma_type`, `cmo_period` is three quarters of the period.

    With the defaults, the first value is at index 9.

    The same as TA-Lib's `VIDYA`. VectorTA's is the form that a ratio of deviations drives, with other
    parameters.

    Args:
        period: A whole number, at least 1. Default: 12.
        cmo_period: A whole number, at least 2. Default: 9.
        source: A column or an expression. Default: close.
    """


@helper
def vortex(
    period: int = 14,
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    output: Literal["plus", "minus"] | None = None,
) -> str:
    """Vortex indicator.

    Botes and Siepman's distances from the last low to this high (`plus`) and from the last high to this low
    (`minus`), each summed over `period` bars and divided by the summed true range; 0 if that is zero.

    Gives `plus`, `minus`. With the defaults, the first value is at index 14.

    The same as TA-Lib's `VORTEX`. VectorTA's `vi` starts a bar sooner.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        output: Only this output, in place of all.
    """


@helper
def vwap(
    anchor: Literal["none", "day", "week", "month"] = "none",
    utc_offset: float = 0.0,
    *,
    high: str = "high",
    low: str = "low",
    close: str = "close",
    volume: str = "volume",
) -> str:
    """Volume-weighted average price.

    The mean of the typical price since the first bar, weighted by volume; 0 until there is volume. Charts
    restart it each session: `vwap(day)`, `vwap(week)` (on Monday) or `vwap(month)`, which need a `time`
    column and have no value until the session has volume. Sessions start at midnight, `utc_offset` hours east
    of Greenwich.

    With the defaults, the first value is at index 0.

    The default is TA-Lib's `VWAP`. VectorTA's always restarts, and takes any one price.

    Args:
        anchor: One of none, day, week, month. Default: none.
        utc_offset: A number from -24.0 to 24.0. Default: 0.0.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def vwma(period: int = 20, *, source: str = "close", volume: str = "volume") -> str:
    """Volume-weighted moving average.

    The mean of the last `period` values, each weighted by its volume. A window without volume has no value.

    With the defaults, the first value is at index 19.

    TA-Lib's `VWMA` has the default period 30. In VectorTA a window without volume can give an arbitrary
    number.

    Args:
        period: A whole number, at least 1. Default: 20.
        source: A column or an expression. Default: close.
        volume: A column or an expression. Default: volume.
    """


@helper
def wclprice(*, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Weighted close.

    `(high + low + 2 close) / 4`.

    With the defaults, the first value is at index 0.

    The same as TA-Lib's `WCLPRICE` and VectorTA's.

    Args:
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def willr(period: int = 14, *, high: str = "high", low: str = "low", close: str = "close") -> str:
    """Williams %R.

    Where the close lies in the range of the last `period` bars, from -100 at the bottom to 0 at the top.
    Without a range it is 0.

    With the defaults, the first value is at index 13.

    The same as TA-Lib's `WILLR` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 14.
        high: A column or an expression. Default: high.
        low: A column or an expression. Default: low.
        close: A column or an expression. Default: close.
    """


@helper
def wma(period: int = 30, *, source: str = "close") -> str:
    """Weighted moving average.

    The mean of the last `period` values, weighted from 1 for the oldest to `period` for the newest.

    With the defaults, the first value is at index 29.

    The same as TA-Lib's `WMA` and VectorTA's.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """


@helper
def zlema(period: int = 30, *, source: str = "close") -> str:
    """Zero-lag exponential moving average.

    Ehlers and Way's `ema` of the source plus its change over `(period - 1) / 2` bars, rounded down.

    With the defaults, the first value is at index 43.

    The same as TA-Lib's `ZLEMA`. VectorTA's starts sooner, and converges.

    Args:
        period: A whole number, at least 1. Default: 30.
        source: A column or an expression. Default: close.
    """
