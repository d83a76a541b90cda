"""Each kind of table in, and the same kind out. Expected values come from pandas and NumPy."""

import datetime
import decimal
from concurrent.futures import ThreadPoolExecutor

import barometer
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_index_equal, assert_series_equal

CLOSE = [1.0, 3.0, 6.0]
MOM = [np.nan, 2.0, 3.0]


def momentum(close):
    return close.diff().to_frame("mom(1)")


def test_pandas_keeps_its_index(client, prices):
    result = client.compute(prices, "sma(5)", "range = high - low", "aroon")
    assert list(result) == ["sma(5)", "range", "aroon.up", "aroon.down"]
    assert_series_equal(result["sma(5)"], prices.Close.rolling(5).mean(), check_names=False)
    assert result.index.freq == "D"


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(10, 16, 2),
        pd.Index([7, 7, 2]),
        pd.Index(["a", "b", "c"], name="label"),
        pd.Index([1, "b", None]),
        pd.Index([(1, 2), "b", 3.5], tupleize_cols=False),
        pd.CategoricalIndex(["x", "y", "x"]),
        pd.interval_range(0, 3),
        pd.timedelta_range("1h", periods=3),
    ],
    ids=repr,
)
def test_an_index_that_is_not_time_is_only_kept(client, index):
    frame = pd.DataFrame({"close": CLOSE}, index=index)
    assert_frame_equal(client.compute(frame, "mom(1)"), momentum(frame.close))
    assert_frame_equal(client.compute(frame, "mom(1)", tail=2), momentum(frame.close)[1:])


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2026-03-01", periods=3),
        pd.date_range("2026-03-01", periods=3, unit="s", tz="Asia/Tokyo", name="when"),
        pd.period_range("2026-01", periods=3, freq="M"),
        pd.Index([datetime.date(2026, 3, day) for day in (1, 2, 3)]),
        pd.Index(["2026-03-01", "2026-03-02", "2026-03-03"]),
        pd.Index([1_772_323_200_000, 1_772_409_600_000, 1_772_496_000_000], name="timestamp"),
    ],
    ids=repr,
)
def test_an_index_of_times_orders_the_bars(client, index):
    frame = pd.DataFrame({"close": CLOSE}, index=index)
    assert_frame_equal(client.compute(frame[::-1], "mom(1)"), momentum(frame.close)[::-1])


@pytest.mark.parametrize("names", [["Date", "asset"], [None, None], ["time", "symbol"]])
def test_a_panel_is_computed_symbol_by_symbol(client, panel, names):
    panel = panel.rename_axis(names).sample(frac=1, random_state=1)
    expected = panel.sort_index().groupby(level=1).Close.diff().reindex(panel.index).to_frame("mom(1)")
    assert_frame_equal(client.compute(panel, "mom(1)"), expected)


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ({"asset": list("abab"), "when": ["2026-03-01"] * 2 + ["2026-03-02"] * 2}, [np.nan, np.nan, 5, 7]),
        ({"date": pd.date_range("2026-03-01", periods=4), "permno": [7, 9, 7, 9]}, [np.nan, np.nan, 5, 7]),
        ({"venue": list("xxxx"), "asset": list("aabb"), "row": [0, 1, 0, 1]}, [np.nan, 2, np.nan, 4]),
        ({"year": [2025, 2025, 2026, 2026], "month": [11, 12, 1, 2]}, [np.nan, 2, 3, 4]),
    ],
    ids=str,
)
def test_the_level_that_separates_series_is_found(client, levels, expected):
    close = pd.Series([1, 3, 6, 10], pd.MultiIndex.from_frame(pd.DataFrame(levels)))
    assert_array_equal(client.compute(close, "mom(1)")["mom(1)"], expected)


def test_levels_that_leave_a_doubt_are_refused(client):
    close = pd.Series(
        [1, 3, 6, 10], pd.MultiIndex.from_product([["x", "y"], ["a", "b"]], names=["venue", "asset"])
    )
    with pytest.raises(barometer.InvalidDataError, match="group_by"):
        client.compute(close, "mom(1)")
    assert_array_equal(client.compute(close, "mom(1)", group_by="asset")["mom(1)"], [np.nan, np.nan, 5, 7])


def test_a_condition_alone_is_a_screen(client, prices):
    assert_index_equal(client.compute(prices, where="close > 100").index, prices.index[prices.Close > 100])


def test_group_by_names_a_level_or_a_column(client, panel):
    expected = panel.groupby("asset").Close.diff()
    assert_array_equal(client.compute(panel, "mom(1)", group_by="asset")["mom(1)"], expected)
    result = client.compute(panel.reset_index(), "mom(1)", group_by="asset")
    assert list(result) == ["symbol", "time", "mom(1)"]
    assert_series_equal(result["time"], panel.reset_index()["Date"], check_names=False)
    assert_array_equal(result["mom(1)"], expected)


@pytest.mark.parametrize("dtype", ["f64", "f32"])
def test_tail_and_where_keep_the_labels_of_their_rows(client, panel, dtype):
    expected = panel.groupby("asset").Close.diff().to_frame("m").astype(f"f{int(dtype[1:]) // 8}")
    newest = client.compute(panel[::-1], "m = mom(1)", tail=np.int64(2), dtype=dtype)
    assert_frame_equal(newest, expected[-4:][::-1])
    assert_frame_equal(
        client.compute(panel, "m = mom(1)", where="m > 1", dtype=dtype), expected[expected.m > 1]
    )
    assert_index_equal(client.compute(panel, "m = mom(1)", where="m > 1e9").index, panel.index[:0])


def test_columns_labelled_by_field_and_symbol(client, prices):
    download = pd.concat({"ACME": prices, "ZED": 2 * prices}, axis=1).swaplevel(axis=1)
    one = download.loc[:, pd.IndexSlice[:, "ACME"]]
    for frame in (one, one.swaplevel(axis=1), one[["Close"]], one[["Close"]].swaplevel(axis=1)):
        assert_frame_equal(client.compute(frame, "mom(1)"), momentum(prices.Close))
    assert list(client.compute(one.reset_index(), "mom(1)")) == ["time", "mom(1)"]
    with pytest.raises(barometer.InvalidDataError, match="stack"):
        client.compute(download, "mom(1)")
    stacked = client.compute(download.stack(), "mom(1)")["mom(1)"].unstack()
    assert_array_equal(stacked, download.Close.diff())


@pytest.mark.parametrize(
    "close",
    [
        pd.Series([1, 3, None, 6], dtype="Int64"),
        pd.Series([1, 3, None, 6], dtype="float32"),
        pd.Series([1, 3, None, 6], dtype="float64[pyarrow]"),
        pd.Series([1, "3", pd.NA, 6.0], dtype=object),
        pd.Series([decimal.Decimal(1), decimal.Decimal(3), None, decimal.Decimal(6)]),
        np.ma.array([1.0, 3, 99, 6], mask=[0, 0, 1, 0]),
        np.array([1, 3, np.nan, 6], dtype=">f8"),
        [1, 3, None, 6],
    ],
    ids=lambda close: str(getattr(close, "dtype", "list")),
)
def test_every_way_to_write_a_gap(client, close):
    with pytest.warns(barometer.DataWarning, match="lacks an input"):
        assert_array_equal(np.ravel(client.compute(close, "mom(1)")), [np.nan, 2, np.nan, 3])


def test_columns_that_are_not_read_do_no_harm(client):
    odd = {"note": [1, "two", None], "tags": [[1], [2, 3], []], "thing": [object()] * 3, 7: [1j, 2j, 3j]}
    assert_array_equal(client.compute(pd.DataFrame({"close": CLOSE, **odd}), "mom(1)")["mom(1)"], MOM)
    odd = {"tags": odd["tags"], "thing": pl.Series(odd["thing"], dtype=pl.Object)}
    frame = pl.DataFrame({"close": pl.Series([1, 3, 6], dtype=pl.Int128), **odd})
    assert_array_equal(client.compute(frame, "mom(1)")["mom(1)"], MOM)


def test_results_can_be_changed_and_the_input_is_not(client, prices):
    flat = prices.reset_index().assign(symbol="A")
    before = flat.copy()
    result = client.compute(flat, "mom(1)")
    result.iloc[0] = result.iloc[1]
    assert_frame_equal(flat, before)
    assert all(array.flags.writeable for array in client.compute(dict(flat.items()), "mom(1)").values())


def test_polars(client):
    days = [datetime.date(2026, 3, day) for day in (1, 2, 3)]
    frame = pl.DataFrame({"symbol": pl.Series(["A"] * 3, dtype=pl.Categorical), "date": days, "close": CLOSE})
    result = client.compute(frame, "mom(1)")
    assert result.to_dict(as_series=False) == {"symbol": ["A"] * 3, "time": days, "mom(1)": [None, 2, 3]}
    assert client.compute(frame["close"], "mom(1)").equals(result.select("mom(1)"))


def test_pyarrow(client):
    expected = {"mom(1)": [None, 2.0, 3.0]}
    assert client.compute(pa.table({"close": CLOSE}), "mom(1)").equals(pa.table(expected))
    assert client.compute(pa.record_batch({"close": CLOSE}), "mom(1)").equals(pa.record_batch(expected))
    assert client.compute(pa.chunked_array([CLOSE[:1], CLOSE[1:]]), "mom(1)").equals(pa.table(expected))
    parts = [pa.table({"symbol": pa.array([name] * 3).dictionary_encode(), "close": CLOSE}) for name in "AB"]
    assert client.compute(pa.concat_tables(parts), "mom(1)")["mom(1)"].to_pylist() == 2 * expected["mom(1)"]


def test_numpy(client):
    close = np.array(CLOSE)
    assert_array_equal(client.compute(close, "mom(1)"), MOM, strict=True)
    assert_array_equal(client.compute(close, "mom(1)", "close * 2"), np.column_stack([MOM, close * 2]))
    rows = np.column_stack([[1_772_323_200, 1_772_409_600, 1_772_496_000], close])[::-1]
    assert_array_equal(client.compute(rows, "mom(1)", columns=["time", "close"]), MOM[::-1])
    assert client.compute(close, "mom(1)", dtype="f32").dtype == np.float32
    assert client.compute(close, "mom(1)", where="close < 0").shape == (0,)

    minutes = np.arange(3).astype("datetime64[m]")
    records = client.compute(np.rec.fromarrays([minutes, close], names="time,close"), "mom(1)")
    assert_array_equal(records["time"], minutes)
    assert_array_equal(records["mom(1)"], MOM)


def test_plain_python(client):
    result = client.compute({"symbol": "A", "close": CLOSE}, "mom(1)")
    assert list(result["symbol"]) == ["A"] * 3
    assert_array_equal(result["mom(1)"], MOM)
    rows = client.compute([{"close": close} for close in CLOSE], "mom(1)")
    assert rows == [{"mom(1)": None}, {"mom(1)": 2}, {"mom(1)": 3}]


def test_a_million_bars(client):
    close = pd.Series(100 + np.random.default_rng(2).normal(size=1_000_000).cumsum())
    close.index = pd.date_range("2024-01-01", periods=len(close), freq="min")
    assert_frame_equal(client.compute(close, "mom(1)"), momentum(close), check_exact=True)


def test_threads_share_a_client_and_get_their_own_errors(client, prices):
    def call(period):
        try:
            return client.compute(prices, f"sma({period})" if period % 2 else f"nothing{period}(1)").iloc[
                -1, 0
            ]
        except barometer.UnknownIndicatorError as error:
            return str(error)

    with ThreadPoolExecutor(8) as pool:
        for period, result in enumerate(pool.map(call, range(60))):
            if period % 2:
                assert_allclose(result, prices.Close[-period:].mean())
            else:
                assert f"`nothing{period}`" in result
