"""Every way that a peer wheel offers to compute an indicator. The benchmark keeps the fastest.

Where a peer's definition differs a little from ours (docs/indicators.md), it gets the parameters that
make it do the same work.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import talib
import talib.abstract
import tulipy.lib
import vector_ta
import wickra
from market import Bars, Column

Call = Callable[[], object]
# A function's name, then its arguments after the columns.
Spelling = tuple[Any, ...]

C, HL, HLC, CV = ("close",), ("high", "low"), ("high", "low", "close"), ("close", "volume")


@dataclass(frozen=True)
class Core:
    """A core indicator at our defaults. VectorTA has all of them, under our names."""

    columns: tuple[str, ...]
    vector_ta: tuple[Any, ...]
    talib: Spelling | None = None
    tulip: Spelling | None = None
    wickra: Spelling | None = None


CORE = {
    "aroon": Core(HL, (14,), ("AROON", 14), ("aroon", 14), ("Aroon", 14)),
    "adx": Core(HLC, (14,), ("ADX", 14), ("adx", 14), ("ADX", 14)),
    "adxr": Core(HLC, (14,), ("ADXR", 14), ("adxr", 14), ("ADXR", 14)),
    "ao": Core(HL, (5, 34), ("AO", 5, 34), ("ao",), ("AwesomeOscillator", 5, 34)),
    "acosc": Core(HL, (), ("AC",), None, ("AcceleratorOscillator",)),
    "apo": Core(C, (10, 20), ("APO", 10, 20, 1), ("apo", 10, 20), ("APO", 10, 20)),
    "ppo": Core(C, (12, 26, "sma"), ("PPO", 12, 26, 0), ("ppo", 12, 26), ("PPO", 12, 26)),
    "mom": Core(C, (10,), ("MOM", 10), ("mom", 10), ("MOM", 10)),
    "roc": Core(C, (9,), ("ROC", 9), ("roc", 9), ("ROC", 9)),
    "rocr": Core(C, (10,), ("ROCR", 10), ("rocr", 10), ("ROCR", 10)),
    "trendflex": Core(C, (20,), wickra=("TRENDFLEX", 20)),
    "ui": Core(C, (14, 100.0), wickra=("UlcerIndex", 14)),
    "er": Core(C, (5,), ("ER", 4)),
    "linearreg_intercept": Core(C, (14,), ("LINEARREG", 14), ("linreg", 14), ("LinearRegression", 14)),
    "linearreg_slope": Core(C, (14,), ("LINEARREG_SLOPE", 14), ("linregslope", 14), ("LinRegSlope", 14)),
    "polynomial_regression_extrapolation": Core(C, (100, 10, 3)),
    "gaussian": Core(C, (14, 4)),
    "tilson": Core(C, (5, 0.0), ("T3", 5, 0.0), None, ("T3", 5, 0.0)),
    "nma": Core(C, (40,)),
    "vwma": Core(CV, (20,), ("VWMA", 20), ("vwma", 20), ("VWMA", 20)),
    "uma": Core(C, (1.0, 5, 50, 4)),
}

# TA-Lib has each of these under the same name, with the same defaults.
_EVERYDAY = """
    sma ema wma dema tema rma trima kama hma zlema alma vidya midpoint midprice
    bbands donchian kc supertrend sar ichimoku percentb bbw
    rsi macd stoch stochf stochrsi cci willr mfi cmo trix ultosc tsi plus_di minus_di dx aroonosc bop kdj
    vortex chop fisher coppock dpo atr natr trange obv ad adosc cmf efi vwap pvt
    stddev var correl beta linearreg tsf max min sum median percentrank cumsum
    typprice wclprice medprice avgprice ha
"""
EVERYDAY = _EVERYDAY.split()

# The swept parameter, and what VectorTA's batch call takes after its range.
SWEEPS: dict[str, tuple[str, tuple[Any, ...]]] = {
    "aroon": ("length", ()),
    "adx": ("period", ()),
    "gaussian": ("period", ((4, 4, 0),)),
    "vwma": ("period", ()),
    "tilson": ("period", ((0.0, 0.0, 0.0),)),
    "linearreg_slope": ("period", ()),
    "mom": ("period", ()),
    "ui": ("period", ()),
    "nma": ("period", ()),
    "trendflex": ("period", ()),
    "er": ("period", ()),
}


def bare_talib(name: str) -> Callable[..., object]:
    """The compiled function, without the wrapper that looks for data frames."""
    function: Callable[..., object] = getattr(talib, name.upper())
    return getattr(function, "__wrapped__", function)


def talib_columns(name: str) -> tuple[str, ...]:
    inputs = getattr(talib.abstract, name.upper()).input_names.values()
    return tuple(column for group in inputs for column in ([group] if isinstance(group, str) else group))


def core_calls(name: str, bars: Bars) -> dict[str, list[Call]]:
    core = CORE[name]
    columns = [bars[column] for column in core.columns]
    single = partial(getattr(vector_ta, name), *columns, *core.vector_ta)
    calls = {"VectorTA": list(_with_each_kernel(single, ("scalar", "avx2", "avx512")))}
    if core.talib:
        calls["TA-Lib"] = [partial(bare_talib(core.talib[0]), *columns, *core.talib[1:])]
    if core.tulip:
        calls["Tulip"] = [partial(getattr(tulipy.lib, core.tulip[0]), columns, list(core.tulip[1:]))]
    if core.wickra:
        kind = getattr(wickra, core.wickra[0])
        methods = [method for method in ("batch", "batch_fast") if hasattr(kind, method)]
        calls["wickra"] = [partial(_fresh, kind, core.wickra[1:], method, columns) for method in methods]
    return calls


def sweep_calls(name: str, bars: Bars, first: int, last: int) -> list[Call]:
    columns = [bars[column] for column in CORE[name].columns]
    batch = partial(getattr(vector_ta, f"{name}_batch"), *columns, (first, last, 1), *SWEEPS[name][1])
    return list(_with_each_kernel(batch, ("scalar_batch", "avx2_batch", "avx512_batch")))


def _with_each_kernel(call: partial[object], kernels: tuple[str, ...]) -> Iterator[Call]:
    yield call
    for kernel in kernels:
        chosen = partial(call, kernel=kernel)
        try:
            chosen()
        except ValueError:
            continue  # The wheel or the processor lacks this kernel.
        yield chosen


def _fresh(kind: Any, params: Spelling, method: str, columns: list[Column]) -> object:
    """A wickra indicator carries its state from one batch to the next, so each call needs a new one."""
    return getattr(kind(*params), method)(*columns)
