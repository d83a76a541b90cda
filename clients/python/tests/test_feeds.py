"""Publishing and subscribing, with a real NATS where a server must die."""

import threading

import barometer
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal


@pytest.mark.parametrize("into", [pd.DataFrame, pl.DataFrame, pa.Table, dict])
def test_values_come_as_the_class_asked_for(client, feed, panel, into):
    with client.subscribe(feed, "mom(1)", symbols="ACME", into=into) as values:
        assert client.publish(feed, panel).rows == len(panel)
        table = next(values)
    assert isinstance(table, into)
    assert_array_equal(np.asarray(table["mom(1)"]), panel.xs("ACME", level="asset").Close.diff())


def test_an_alert_on_ticks(client, feed):
    with client.subscribe(feed, "hl2", interval="1m", emit="close", where="close > 11", into=list) as alerts:
        for minute, price in enumerate([10, 12, 11]):
            client.publish(feed, ticks={"time": f"2026-03-02T09:3{minute}:00Z", "price": price})
        assert [(row["time"].minute, row["close"]) for row in next(alerts)] == [(31, 12)]


def test_past_rows_come_whole_and_a_position_goes_on_after_them(client, feed):
    close = np.arange(5000.0) ** 2
    client.publish(feed, close)
    with client.subscribe(feed, "mom(1)", tail=4500) as first:
        assert_array_equal(next(first)["mom(1)"], np.diff(close)[-4500:])
    client.publish(feed, [0])
    with client.subscribe(feed, "mom(1)", tail=4500, position=first.position) as second:
        assert next(second)["mom(1)"].tolist() == [-close[-1]]


def test_an_id_makes_a_repeat_count_once(client, feed):
    assert [client.publish(feed, [1], id="first").duplicate for _ in range(2)] == [False, True]
    assert [client.publish(feed, [1]).duplicate for _ in range(2)] == [False, False]
    assert [each.last_sequence - each.first_sequence for each in client.feeds() if each.name == feed] == [2]


def test_errors(client, feed):
    with pytest.raises(barometer.UnknownIndicatorError):
        client.subscribe(feed, "emma(3)")
    with pytest.raises(TypeError, match="either"):
        client.publish(feed)
    with client.subscribe(feed, "mom(1)") as values:
        client.publish(feed, [1])
        next(values)
        client.delete_feed(feed)
        with pytest.raises(barometer.NotFoundError):
            next(values)
    with pytest.raises(barometer.HistoryLostError):
        client.subscribe(feed, "mom(1)", position=values.position)


def test_another_thread_ends_the_wait(client, feed):
    values = client.subscribe(feed, "mom(1)")
    threading.Timer(0.05, values.close).start()
    assert list(values) == []


@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_every_bar_comes_once_though_replicas_die(start_server, nats, prices, how):
    servers = [start_server("--nats", nats) for _ in range(3)]
    client = barometer.Client([each.url for each in servers], retry_for=120)
    expected, received = client.compute(prices, "ema(5)")["ema(5)"], []
    with client.subscribe("bars", "ema(5)") as values:
        for at in range(0, len(prices), 10):
            if at in (0, 60):
                servers.pop(0).stop(how)
            client.publish("bars", prices[at : at + 10])
            if at in (30, 110):
                while len(received) < at + 10:
                    received.extend(next(values)["ema(5)"])
    assert_array_equal(received, expected)


def test_a_subscriber_that_is_dropped_for_slowness_catches_up(start_server):
    server = start_server("--max-feed-backlog-bytes", "100kB")
    client, close = barometer.Client(server.url, retry_for=120), np.arange(20_000.0) ** 2
    indicators, published, received = ["mom(1)", *(f"close + {n}" for n in range(30))], 0, []
    with client.subscribe("bars", *indicators) as values:
        while not server.metric("barometer_feed_slow_subscribers_total"):
            published += client.publish("bars", close).rows
        while len(received) < published:
            received.extend(next(values)["mom(1)"])
    assert_array_equal(received, np.diff(np.resize(close, published), prepend=np.nan))
