"""The shapes of a sweep, and that spreading it changes nothing."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import barometer
import numpy as np
import pandas as pd
import polars as pl
import pytest
from barometer import _spread
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from servers import launch, wait_until


def test_an_array_has_a_row_for_each_combination(client, prices):
    sweep = client.sweep(prices.Close.to_numpy(), "sma", {"period": range(5, 20, 5)})
    assert_allclose(sweep.array(), [prices.Close.rolling(period).mean() for period in (5, 10, 15)])
    assert_array_equal(sweep.frame()["period"], [5, 10, 15])


def test_a_frame_is_of_the_kind_that_went_in(client):
    frame = client.sweep(pl.DataFrame({"close": [1, 3, 6]}), "mom", {"period": np.array([1, 2])}).frame()
    assert frame.to_dict(as_series=False) == {"period": [1, 2], "value": [[None, 2, 3], [None, None, 5]]}


def test_by_bar_keeps_the_index(client, prices):
    expected = pd.DataFrame({period: prices.Close.diff(period) for period in (1, 2)}).rename_axis(
        columns="period"
    )
    assert_frame_equal(client.sweep(prices, "mom", {"period": [1, 2]}).by_bar(), expected)
    newest_first = client.sweep(prices[::-1], "mom", {"period": [1, 2]}, tail=3)
    assert_frame_equal(newest_first.by_bar(), expected[::-1][:3])


def test_a_panel(client, panel):
    sweep = client.sweep(panel, "mom($n) * $k", {"n": [1, 2], "k": "0.1:0.3:0.1"})
    wide = sweep.by_bar()
    assert list(wide) == [(n, k) for n in (1, 2) for k in (0.1, 0.2, 0.3)]
    for n, k in wide:
        assert wide[n, k].equals(panel.groupby("asset").Close.diff(n) * k)
    listed_later = panel.xs("ACME", level="asset").Close.diff(2) * 0.3
    assert_array_equal(sweep.array()[-1], np.concatenate([np.full(30, np.nan), listed_later]))


def test_several_outputs_need_a_choice(client, prices):
    sweep = client.sweep(prices, "aroon", {"length": 5})
    assert_array_equal(sweep.array("down")[0], client.compute(prices, "aroon(5).down").iloc[:, 0])
    with pytest.raises(ValueError, match="'up', 'down'"):
        sweep.array()


def test_a_ranked_summary(client, prices):
    sweep = client.sweep(
        prices, "mom", {"period": range(1, 9)}, summary=["max", "last"], sort_by="-max", top=3
    )
    rows = [(n, prices.Close.diff(n).max(), prices.Close.diff(n).iloc[-1]) for n in range(1, 9)]
    expected = pd.DataFrame(sorted(rows, key=lambda row: -row[1])[:3], columns=["period", *sweep.outputs])
    assert_frame_equal(sweep.frame(), expected)
    assert_array_equal(sweep.array(), expected[["value.max", "value.last"]])


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        (range(9, 0, -4), [9, 5, 1]),
        ({"start": 0.1, "end": 0.35, "step": 0.1}, [0.1, 0.2, 0.3]),
        ("1:3", [1, 2, 3]),
        ("4:9:0", [4]),
        ("2, 1.5", [2, 1.5]),
        ((k / 2 for k in (1, 3)), [0.5, 1.5]),
        (np.float32(0.5), [0.5]),
    ],
)
def test_ways_to_write_an_axis(client, axis, values):
    assert client.sweep([1.0], "close * $k", {"k": axis}).array().ravel().tolist() == values


@pytest.mark.parametrize("axis", [[], range(0), "3:1", "a:b", [None], [np.nan], {"from": 1}, [True]])
def test_a_bad_axis(client, axis):
    with pytest.raises(barometer.InvalidParameterError) as caught:
        client.sweep([1.0], "close * $k", {"k": axis})
    assert caught.value.field == "grid.k"


def test_the_progress_bar(client, prices, capsys):
    client.sweep(prices, "sma", {"period": range(1, 41)})
    assert capsys.readouterr().err == ""
    client.sweep(prices, "sma", {"period": range(1, 41)}, progress=True)
    assert "sma: 100%" in (shown := capsys.readouterr().err) and "40/40" in shown


@pytest.fixture(scope="module")
def replicas():
    with ExitStack() as cleanup:
        yield [launch(cleanup) for _ in range(3)]


def sweeps_run(server):
    return server.metric("barometer_bars_total", "sweep")


def test_a_large_sweep_uses_every_replica_and_a_small_one_does_not(replicas, capsys):
    client, close = barometer.Client(",".join(each.url for each in replicas)), np.arange(50_000.0) ** 2

    def replicas_used(periods):
        before = [sweeps_run(each) for each in replicas]
        sweep = client.sweep(close, "mom", {"period": periods}, tail=1, progress=True)
        assert_array_equal(sweep.array()[:, 0], [close[-1] - close[-1 - period] for period in periods])
        return sum(sweeps_run(each) > count for each, count in zip(replicas, before, strict=True))

    assert replicas_used(range(1, 10)) == 1
    assert replicas_used(range(1, 102)) == 3
    assert "101/101" in capsys.readouterr().err
    with pytest.raises(barometer.LimitExceededError, match="combinations"):
        client.sweep(close, "close * $k", {"k": range(10**15)})


def outcome(client, data, indicator, grid, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frame = client.sweep(data, indicator, grid, **options).frame()
        except barometer.BarometerError as error:
            return pd.DataFrame(), error.code
    return frame, sorted((each.message.code, each.message.count, each.message.needed) for each in caught)


@pytest.mark.parametrize(
    ("indicator", "grid"),
    [
        ("sma", {"period": range(2, 30, 3)}),
        ("sma", {"period": [150, 3, 100, 5]}),
        ("sma", {"period": range(-9, 4)}),
        ("sma", {"period": range(-9, 0)}),
        ("sma", {"period": [1, 2, 3, 4.5]}),
        ("ppo", {"ma_type": ["wma", "ema"], "fast_period": [3], "slow_period": "5:9"}),
        ("close * $k", {"k": [1, 2, 2.5, 0]}),
        ("close * $k", {"k": "0.1:2.05:0.15"}),
        ("close * $k", {"k": {"start": 1 / 3, "end": 9, "step": 2 / 3}}),
        ("aroon($n).up > $k", {"n": range(2, 6), "k": [-1, 50, 101]}),
    ],
    ids=str,
)
def test_spreading_changes_nothing(client, replicas, prices, panel, monkeypatch, indicator, grid):
    monkeypatch.setattr(_spread, "_LARGE", 0)
    spread = barometer.Client([each.url for each in replicas])
    rankings = [
        {"summary": "last", "sort_by": "-LAST", "top": 7},
        {"summary": ["mean", "max"], "sort_by": "value.max", "dtype": "f32"},
        {"summary": "count", "sort_by": "-" + next(iter(grid))},
    ]
    for data in (prices, panel.reset_index().rename(columns={"asset": "symbol"})):
        for options in ({}, {"strict": True}, {"summary": "std"}, *rankings):
            frame, notes = outcome(spread, data, indicator, grid, options)
            expected_frame, expected_notes = outcome(client, data, indicator, grid, options)
            assert_frame_equal(frame, expected_frame, check_exact=True, obj=str(options))
            assert notes == expected_notes


def test_a_replica_that_dies_hands_its_part_on(server, start_server):
    doomed, close, periods = start_server(), np.arange(100_000.0), range(1, 201)
    client = barometer.Client([doomed.url, server.url])
    with ThreadPoolExecutor(1) as pool:
        sweep = pool.submit(client.sweep, close, "mom", {"period": periods}, summary="last")
        wait_until(lambda: sweeps_run(doomed))
        doomed.stop()
        assert_array_equal(sweep.result().array()[:, 0], periods)
