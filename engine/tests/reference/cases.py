"""Which expressions are checked, and against what."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import core
import everyday
import numpy as np
import series
import talib.abstract
from markets import Market
from series import Series

# An expression, and its one output or its list of outputs.
Case = tuple[str, Any]

AVERAGES = ("sma", "ema", "wma", "dema", "tema", "rma", "trima", "kama", "hma", "zlema", "alma", "vidya")
MA_TYPES = {name: getattr(talib.MA_Type, name.upper()) for name in AVERAGES}


def alike(names: str, *variants: tuple[Any, ...]) -> dict[str, list[tuple[Any, ...]]]:
    return {name: list(variants) for name in names.split()}


# Each is checked at its defaults and at these parameters against the TA-Lib function of its name.
SAME_AS_TALIB: dict[str, list[tuple[Any, ...]]] = {
    **alike("sma ema wma dema tema rma trima kama hma zlema atr efi trix", (1,), (2,), (7,)),
    **alike("midpoint midprice donchian rsi cmo cci willr mfi aroonosc vortex", (2,), (37,)),
    **alike("chop fisher dpo natr cmf correl beta linearreg tsf median", (3,), (37,)),
    **alike("max min sum percentrank linearreg_slope", (2,), (37,)),
    **alike("bop trange obv ad vwap pvt cumsum typprice wclprice medprice avgprice ha"),
    **alike("bbands percentb bbw", (7, 1.5, 2.5), (9, 2.0, 2.0, "ema")),
    "alma": [(1,), (20, 3.0, 0.5), (6, 8.0, 1.0)],
    "vidya": [(1,), (5, 2), (20, 30)],
    "supertrend": [(7, 1.25), (3, 0.75)],
    "sar": [(0.05, 0.3), (0.3, 0.1), (0.0, 0.0)],
    "ichimoku": [(7, 22, 44), (12, 5, 9)],
    "stoch": [(14, 1, "sma", 3), *((7, 4, kind, 5, "ema") for kind in MA_TYPES), (7, 3, "sma", 4, "wma")],
    "stochf": [(1, 1), (14, 4, "wma")],
    "stochrsi": [(7, 14, 5), (9, 9, 4, "ema")],
    "kdj": [(14, 5, "sma", 4, "ema")],
    "ultosc": [(1, 2, 3), (20, 5, 10)],
    "tsi": [(2, 2), (7, 20)],
    "coppock": [(1, 1, 1), (6, 20, 9)],
    "adosc": [(5, 21), (8, 4)],
    "stddev": [(2,), (37, 2.5)],
    "var": [(1,), (37, 2.5)],
    "ao": [(3, 10)],
    "mom": [(1,)],
    "rocr": [(1,)],
}


def spell(name: str, params: tuple[Any, ...]) -> str:
    return f"{name}({', '.join(map(str, params))})"


def from_talib(market: Market) -> Iterator[Case]:
    bars = {name: np.array(values, dtype=float) for name, values in market.items()}

    def call(name: str, *params: Any) -> Any:
        return talib.abstract.Function(name)(bars, *(MA_TYPES.get(param, param) for param in params))

    for name, variants in SAME_AS_TALIB.items():
        for params in [(), *variants]:
            outputs = call(name, *params)
            if name == "supertrend":  # Its trend is an integer, with 0 for no value.
                outputs = [outputs[0], np.where(outputs[1] == 0, np.nan, outputs[1])]
            yield spell(name, params), outputs

    yield "aroon(14)", call("aroon", 14)[::-1]
    yield "acosc().osc", np.where(np.arange(len(bars["close"])) < 38, np.nan, call("ac"))
    yield "roc(10)", call("roc")
    yield "linearreg_intercept(14)", call("linearreg", 14)
    yield "linearreg_intercept(14, oldest)", call("linearreg_intercept", 14)
    yield "polynomial_regression_extrapolation(14, 1, 1)", call("tsf", 14)
    yield "tilson(5, 0.7)", call("t3")
    yield "vwma(40)", call("vwma", 40)
    for kind in MA_TYPES:
        yield f"ppo(5, 13, {kind})", call("ppo", 5, 13, kind)
    yield "cmo(9, smoothing=sum)", call("cmou", 9)
    yield "correl(close, volume, 10)", talib.CORREL(bars["close"], bars["volume"], 10)
    yield "beta(open, close, 10)", talib.BETA(bars["open"], bars["close"], 10)
    conversion, base, *spans = call("ichimoku")
    yield (
        "ichimoku(displacement=26)",
        [conversion, base, *(np.r_[[np.nan] * 26, span[:-26]] for span in spans)],
    )


def from_definitions(market: Market) -> Iterator[Case]:
    time, high, low, close, volume = (
        [Decimal(value) for value in market[name]] for name in ("time", "high", "low", "close", "volume")
    )

    def cases(
        name: str, definition: Any, inputs: tuple[Any, ...], *variants: tuple[Any, ...]
    ) -> Iterator[Case]:
        for params in [(), *variants]:
            yield spell(name, params), definition(*inputs, *params)

    def rocr(x: Series, period: int = 10) -> Series:
        return series.ratio(x, series.lag(x, period))

    for name in ("sma", "ema", "wma", "dema", "tema"):
        average = getattr(series, name)
        yield f"{name}(11)", average(close, 11)
        yield f"ppo(26, 12, {name})", core.ppo(average(close, 26), average(close, 12))
    yield "ppo()", core.ppo(series.sma(close, 12), series.sma(close, 26))
    yield "ppo(ma_type=gaussian)", core.ppo(core.gaussian(close, 12), core.gaussian(close, 26))
    yield "ppo(ma_type=tilson)", core.ppo(core.tilson(close, 12), core.tilson(close, 26))
    yield "ppo(ma_type=nma)", core.ppo(core.nma(close, 12), core.nma(close, 26))
    yield "ppo(ma_type=linearreg)", core.ppo(*(core.linearreg_intercept(close, n) for n in (12, 26)))
    yield "ppo(ma_type=midpoint)", core.ppo(*(everyday.midpoint(close, n) for n in (12, 26)))
    yield "mom(10)", series.change(close, 10)
    yield from cases("aroon", core.aroon, (high, low), (1,), (25, "oldest"), (70,))
    yield from cases("adx", core.adx, (high, low), (1,), (2,), (30,))
    yield from cases("adxr", core.adxr, (high, low), (2,), (30,))
    yield from cases("ao", core.ao, (high, low), (1, 2), (12, 70))
    yield from cases("acosc", core.acosc, (high, low))
    yield from cases("apo", core.apo, (close,), (1, 2), (12, 26))
    yield from cases("roc", core.roc, (close,), (1,))
    yield from cases("rocr", rocr, (close,), (3,))
    yield from cases("trendflex", core.trendflex, (close,), (1,), (7,), (70,))
    yield from cases("ui", core.ui, (close,), (1,), (33, -2.5))
    yield from cases("er", core.er, (close,), (1,), (2,), (33,))
    yield from cases("linearreg_slope", core.linearreg_slope, (close,), (2,), (70,))
    yield from cases("linearreg_intercept", core.linearreg_intercept, (close,), (1,), (33, "oldest"))
    polynomials = (1, 0, 0), (9, 0, 8), (40, 5, 6)
    yield from cases("polynomial_regression_extrapolation", core.polynomial, (close,), *polynomials)
    yield from cases("gaussian", core.gaussian, (close,), (2, 1), (9, 2), (70, 3))
    yield from cases("tilson", core.tilson, (close,), (1,), (12, 1.5))
    yield from cases("nma", core.nma, (close,), (1,), (7,))
    yield from cases("vwma", core.vwma, (close, volume), (1,), (70,))
    yield from cases("uma", core.uma, (close, None), (1, 1, 1, 1), (2.5, 3, 12, 2))
    yield "uma(volume=volume)", core.uma(close, volume)
    yield "uma(2.5, 1, 12, 1, volume=volume)", core.uma(close, volume, 2.5, 1, 12, 1)

    yield from cases("plus_di", everyday.di, (high, low, close, 0), (1,), (5,))
    yield from cases("minus_di", everyday.di, (high, low, close, 1), (1,), (5,))
    yield from cases("dx", core.dx, (high, low), (2,), (30,))
    yield from cases("macd", everyday.macd, (close,), (3, 10, 1), (20, 6, 4))
    yield from cases("kc", everyday.kc, (high, low, close, None), (5, 14, 1.5))
    yield "kc(basis=close)", everyday.kc(high, low, close, close)
    yield from cases("stochrsi", everyday.stochrsi, (close,), (7, 14, 5))
    yield "stochrsi(14, 14, 3, k_smoothing=3)", everyday.stochrsi(close, 14, 14, 3, 3)
    yield "natr(1)", series.ratio(everyday.atr(high, low, close, 1), close, 100)
    yield "dpo(20, lagged=average)", series.minus(close, series.lag(series.sma(close, 20), 11))
    yield "alma(peak=exact)", everyday.alma_between_bars(close, 9, 6, 0.85)
    typical = everyday.typical(high, low, close)
    for params in (("day",), ("day", -5.5), ("week",), ("month",)):
        yield spell("vwap", params), everyday.anchored_vwap(typical, volume, time, *params)
