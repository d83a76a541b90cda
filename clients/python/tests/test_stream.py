"""Streams, through restarts and crashes."""

import gc

import barometer
import numpy as np
import pandas as pd
import polars as pl
import pytest
from barometer import _stream
from numpy.testing import assert_array_equal
from servers import wait_until

INDICATORS = ["ema(5)", "sma(10)"]


def test_a_warm_up_then_bars_of_each_kind(client, prices):
    with client.stream("mom(1)") as stream:
        assert (stream.inputs, stream.outputs) == (("close",), ("mom(1)",))
        warm = stream.bars(prices, tail=1)
        assert warm.to_dict("records") == [
            {"time": prices.index[-1], "closed": True, "mom(1)": prices.Close.diff().iloc[-1]}
        ]
        stream.bars({"time": pd.Timestamp("2027-01-01"), "close": 10})
        candle = stream.bars({"time": np.datetime64("2027-01-02"), "close": np.float64(11), "closed": False})
        assert (candle["closed"].tolist(), candle["mom(1)"].tolist()) == ([False], [1])
        assert stream.bars(pl.DataFrame({"time": ["2027-01-02"], "close": [13]}))["mom(1)"].to_list() == [3]


def test_the_rows_of_a_frame_one_by_one(client, panel):
    flat = panel.reset_index().rename(columns={"asset": "symbol"})
    for frame in (panel[28:36], flat[28:36]):
        with client.stream("mom(1)") as stream:
            rows = pd.concat(stream.bars(row) for _, row in frame.iterrows())
        assert list(rows["time"]) == list(flat["Date"][28:36])
        assert_array_equal(rows["mom(1)"], flat[28:36].groupby("symbol").Close.diff())


def test_ticks_build_bars(client):
    times = pd.to_datetime(["2026-03-02 09:30:05", "2026-03-02 09:30:40", "2026-03-02 09:31:10"])
    with client.stream("range = high - low", interval="1m", emit="close") as stream:
        bars = stream.ticks(pd.DataFrame({"price": [10, 12, 11], "size": [1, 2, 4]}, index=times))
    assert bars[["time", "volume", "range"]].values.tolist() == [[pd.Timestamp("2026-03-02 09:30"), 3, 2]]


def test_a_refused_message_changes_nothing(client):
    with pytest.raises(barometer.UnknownIndicatorError):
        client.stream("emma(3)")
    with client.stream("mom(1)") as stream:
        stream.bars([1])
        with pytest.raises(barometer.MissingColumnError):
            stream.bars({"open": 5})
        with pytest.warns(barometer.DataWarning, match="lack"):
            stream.bars([np.nan])
        assert stream.bars([4]) == [3]
    with pytest.raises(RuntimeError, match="closed"):
        stream.bars([5])


def test_a_message_over_the_limit_does_not_end_the_stream(start_server):
    with barometer.Client(start_server("--max-body", "100kB").url).stream("mom(1)") as stream:
        stream.bars([1])
        with pytest.raises(barometer.LimitExceededError):
            stream.bars(np.zeros(100_000))
        assert stream.bars([4]) == [3]


def test_a_snapshot_goes_on_elsewhere(client, prices):
    close = prices.Close.to_numpy()
    with client.stream(*INDICATORS) as first:
        first.bars(close[:50])
        state = first.snapshot()
    with client.stream(*INDICATORS, state=state) as second:
        assert_array_equal(second.bars(close[50:]), client.compute(close, *INDICATORS)[50:])
    with pytest.raises(barometer.InvalidDataError):
        client.stream(*INDICATORS, state=state[:-1])


@pytest.mark.parametrize("how", ["terminate", "kill"])
@pytest.mark.parametrize("journal_bytes", [1 << 20, 8000])
def test_it_goes_on_when_the_server_does_not(client, start_server, prices, monkeypatch, how, journal_bytes):
    """The bars have no times, so one that was lost or sent twice would change every later value."""
    monkeypatch.setattr(_stream, "_JOURNAL_BYTES", journal_bytes)
    server, close, rows = start_server(), prices.Close.to_numpy(), []
    with barometer.Client(server.url, retry_for=120).stream(*INDICATORS) as stream:
        for at in range(0, len(close), 3):
            if at in (39, 42, 90):
                server.stop(how)
                server = start_server(address=server.address)
            rows.append(stream.bars(close[at : at + 3]))
    assert_array_equal(np.concatenate(rows), client.compute(close, *INDICATORS))
    # The last server saw again only what no snapshot held.
    replayed = server.metric("barometer_bars_total", "stream") - 30
    assert replayed <= (0 if how == "terminate" else 90 if journal_bytes > 8000 else 21)


def test_it_moves_to_another_replica(start_server):
    servers = [start_server(), start_server()]
    with barometer.Client([each.url for each in servers], retry_for=0).stream("mom(1)") as stream:
        stream.bars([1])
        next(each for each in servers if each.metric("barometer_streams_open")).stop()
        assert stream.bars([4]) == [3]


def test_an_outage_that_outlasts_the_retries_loses_only_its_message(start_server):
    server = start_server()
    with barometer.Client(server.url, retry_for=0).stream("mom(1)") as stream:
        stream.bars([1])
        server.stop()
        with pytest.raises(barometer.UnavailableError):
            stream.bars([100])
        start_server(address=server.address)

        def answered():
            try:
                assert stream.bars([4]) == [3]
            except barometer.UnavailableError:
                return False
            return True

        wait_until(answered)


def test_closed_and_forgotten_streams_are_freed(start_server):
    server = start_server()
    client = barometer.Client(server.url)
    closed, forgotten = client.stream("sma"), client.stream("sma")
    assert server.metric("barometer_streams_open") == 2
    closed.close()
    del forgotten
    gc.collect()
    wait_until(lambda: server.metric("barometer_streams_open") == 0)
