"""What is measured. Each section yields tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import market
import numpy as np
import wheels
from contenders import Barometer, Contender, Crate, finish, peak_bytes, race, start, wheel
from report import Table

OURS, AVX2, CRATE = "Barometer", "on AVX2", "VectorTA crate"
SPEED_UP = "speed-up"
PER_BAR = "Nanoseconds per bar."


@dataclass(frozen=True)
class Setup:
    ours: Barometer
    crate: Crate | None
    rounds: int
    only: list[str] | None

    def chosen(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if self.only is None or name in self.only]


def _core(setup: Setup, count: int, rounds: int) -> Iterator[Table]:
    """The 21 core indicators against the fastest wheel for each."""
    bars = market.moving(count)
    copy = race({"copy": wheel([bars["close"].copy], count)}, 3)["copy"]
    unit = f"{PER_BAR} Copying a column takes {copy:.2f}. Speed-ups are over the fastest wheel."
    table = Table(f"Core indicators, {count:,} bars", unit, SPEED_UP)
    with_avx2 = setup.ours.backend != "avx2" and setup.ours.has("avx2")

    @cache
    def file_of(columns: tuple[str, ...]) -> Path:
        return setup.ours.file({name: bars[name] for name in columns})

    for name in setup.chosen(wheels.CORE):
        file = file_of(wheels.CORE[name].columns)
        peers = {peer: wheel(forms, count) for peer, forms in wheels.core_calls(name, bars).items()}
        contenders = {OURS: setup.ours.contender(file, name)}
        if with_avx2:
            contenders[AVX2] = setup.ours.contender(file, name, "--backend", "avx2")
        if setup.crate:
            contenders[CRATE] = setup.crate.contender(bars, name)
        times = race(contenders | peers, rounds)
        fastest = min(times[peer] for peer in peers)
        ratios = {SPEED_UP: fastest / times[OURS]}
        if with_avx2:
            ratios[f"{SPEED_UP} {AVX2}"] = fastest / times[AVX2]
        if setup.crate:
            ratios["with the crate"] = min(fastest, times[CRATE]) / times[OURS]
        table.add(f"`{name}`", times, ratios)
    yield table


def core(setup: Setup) -> Iterator[Table]:
    """the 21 core indicators on 100,000 bars"""
    return _core(setup, 100_000, setup.rounds)


def short(setup: Setup) -> Iterator[Table]:
    """the same on 1,000 bars"""
    return _core(setup, 1_000, setup.rounds)


def long(setup: Setup) -> Iterator[Table]:
    """the same on 10,000,000 bars, with half the rounds"""
    return _core(setup, 10_000_000, max(1, setup.rounds // 2))


def everyday(setup: Setup) -> Iterator[Table]:
    """the 72 everyday indicators against TA-Lib"""
    count = 100_000
    bars = market.moving(count)
    file = setup.ours.file(bars)
    table = Table(f"Everyday indicators, {count:,} bars", PER_BAR, SPEED_UP)
    for name in setup.chosen(wheels.EVERYDAY):
        call = partial(wheels.bare_talib(name), *(bars[column] for column in wheels.talib_columns(name)))
        times = race(
            {OURS: setup.ours.contender(file, f"{name}()"), "TA-Lib": wheel([call], count)}, setup.rounds
        )
        table.add(f"`{name}`", times, {SPEED_UP: times["TA-Lib"] / times[OURS]})
    yield table


def sweeps(setup: Setup) -> Iterator[Table]:
    """200 periods on 10,000 bars against VectorTA's batch calls"""
    count, first, last = 10_000, 5, 204
    bars = market.moving(count)
    file = setup.ours.file(bars)
    table = Table(f"Sweeps of periods {first} to {last}, {count:,} bars", "Nanoseconds per value.", SPEED_UP)
    for name in setup.chosen(wheels.SWEEPS):
        contenders = {
            OURS: setup.ours.contender(file, name, "--grid", f"{wheels.SWEEPS[name][0]}={first}:{last}:1"),
            "VectorTA": wheel(wheels.sweep_calls(name, bars, first, last), count * (last - first + 1)),
        }
        times = race(contenders, setup.rounds)
        table.add(f"`{name}`", times, {SPEED_UP: times["VectorTA"] / times[OURS]})
    yield table


def symbols(setup: Setup) -> Iterator[Table]:
    """5,000 symbols in one request against a loop over TA-Lib"""
    count, length = 5_000, 500
    bars = {name: market.moving(count * length)[name] for name in wheels.HLC}
    series = list(zip(*(np.split(bars[name], count) for name in wheels.HLC), strict=True))
    adx, ao, tilson = (wheels.bare_talib(name) for name in ("adx", "ao", "t3"))

    def loop() -> object:
        return [(adx(high, low, close), ao(high, low), tilson(close, 5, 0.0)) for high, low, close in series]

    names = np.repeat([f"S{number:04}" for number in range(count)], length)
    by_time = np.arange(count * length).reshape(count, length).T.ravel()
    unit = f"{PER_BAR} TA-Lib is given each symbol's columns ready split."
    table = Table(f"adx, ao and tilson on {count:,} symbols of {length} bars", unit)
    for layout, order in (("rows by symbol", slice(None)), ("rows by time", by_time)):
        file = setup.ours.file({"symbol": names[order]} | {name: bars[name][order] for name in bars})
        ours = setup.ours.contender(file, "adx", "-i", "ao", "-i", "tilson")
        times = race({OURS: ours, "TA-Lib": wheel([loop], count * length)}, setup.rounds)
        table.add(layout, times, {SPEED_UP: times["TA-Lib"] / times[OURS]})
    yield table


def threads(setup: Setup) -> Iterator[Table]:
    """two threads on a large sweep against two processes"""
    file = setup.ours.file(market.moving(100_000))
    grid = ("--grid", "period=5:404:1")
    table = Table("Two threads on a sweep of 400 periods, 100,000 bars", "Nanoseconds per value.")

    def two_processes(name: str) -> float:
        processes = [start(setup.ours.command(file, name, *grid)) for _ in range(2)]
        return 1 / sum(1 / finish(process) for process in processes)

    for name in setup.chosen(("adx", "linearreg_slope", "trendflex")):
        contenders: dict[str, Contender] = {
            "one thread": setup.ours.contender(file, name, *grid),
            "two threads": setup.ours.contender(file, name, *grid, threads=2),
            "two processes": partial(two_processes, name),
        }
        times = race(contenders, setup.rounds)
        gains = {
            f"gain of {two}": times["one thread"] / times[two] for two in ("two threads", "two processes")
        }
        table.add(f"`{name}`", times, gains)
    yield table


def growth(setup: Setup) -> Iterator[Table]:
    """ten times the bars, and a hundred times the period"""
    few, many = 5_000_000, 50_000_000
    unit = "Milliseconds, and the process's peak megabytes. Both sizes are far beyond the cache."
    table = Table("Ten times the bars", unit)
    close = market.moving(few)["close"]
    files = {count: setup.ours.file({"close": np.tile(close, count // few)}) for count in (few, many)}
    for name in setup.chosen(("tilson", "linearreg_slope")):
        times = race({f"{count:,}": setup.ours.contender(files[count], name) for count in files}, 1)
        spent = [times[f"{count:,}"] * count / 1e6 for count in files]
        held = [peak_bytes(setup.ours.command(file, name)) / 1e6 for file in files.values()]
        headings = [f"{what}, {count:,} bars" for what in ("ms", "MB") for count in files]
        figures = dict(zip(headings, spent + held, strict=True))
        table.add(f"`{name}`", figures, {"time": spent[1] / spent[0], "memory": held[1] / held[0]})
    for file in files.values():
        file.unlink()
    yield table

    file = setup.ours.file(market.moving(100_000))
    table = Table("A hundred times the period, 100,000 bars", PER_BAR)
    for name in setup.chosen(("sum", "max", "sma", "stddev", "aroon")):
        contenders = {f"period {p:,}": setup.ours.contender(file, f"{name}({p})") for p in (20, 2_000)}
        times = race(contenders, setup.rounds)
        table.add(f"`{name}`", times, {"time": times["period 2,000"] / times["period 20"]})
    yield table


def awkward(setup: Setup) -> Iterator[Table]:
    """flat, sorted and gappy input against the scalar backend"""
    count = 100_000
    kinds = {"flat": market.flat, "sorted": market.ascending, "gappy": market.gappy}
    files = {kind: setup.ours.file(make(count)) for kind, make in kinds.items()}
    usual = setup.ours.file(market.moving(count))
    unit = f"{PER_BAR} Speed-ups are over the scalar backend on ordinary prices."
    table = Table(f"Awkward input, {count:,} bars", unit)
    for name in setup.chosen(("adx", "aroon", "gaussian", "tilson", "trendflex", "ui", "ema", "rsi", "macd")):
        contenders = {"scalar": setup.ours.contender(usual, name, "--backend", "scalar")}
        contenders |= {
            kind: setup.ours.contender(file, name) for kind, file in ({"ordinary": usual} | files).items()
        }
        times = race(contenders, setup.rounds)
        ratios = {f"{SPEED_UP}, {kind}": times["scalar"] / times[kind] for kind in ("ordinary", *kinds)}
        table.add(f"`{name}`", times, ratios)
    yield table


SECTIONS: dict[str, Callable[[Setup], Iterator[Table]]] = {
    section.__name__: section
    for section in (core, short, long, sweeps, everyday, symbols, threads, growth, awkward)
}
