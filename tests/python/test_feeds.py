"""One suite for both stores, and then what only replicas and a broker can show."""

import http.client
import itertools
import json
import shlex
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import grpc
import pytest
from live import (
    PATIENCE,
    START,
    Broker,
    Refused,
    Subscriber,
    call,
    compute,
    eventually,
    from_proto,
    joined,
    made_up_bars,
    metric,
    publish,
    results,
    to_proto,
)

INDICATORS = ["ema(5)", "obv()", "sma(adx(3), 3)"]
SMALL_HISTORY = ("--max-feed-bytes", "32KiB")


@pytest.fixture
def broker(tmp_path):
    with closing(Broker(tmp_path)) as broker:
        yield broker


@pytest.fixture(params=["memory", "nats"])
def start(request, start_server):
    store = ["--nats", request.getfixturevalue("broker").url] if request.param == "nats" else []
    return lambda *flags: start_server(*store, *flags)


@pytest.fixture
def subscribe():
    def subscribe(server, last_id=None, feed="f", indicator=INDICATORS, **query):
        return cleanup.enter_context(closing(Subscriber(server, feed, last_id, indicator=indicator, **query)))

    with ExitStack() as cleanup:
        yield subscribe


def publish_in_tens(server, bars):
    for start in range(0, len(bars), 10):
        publish(server, "f", bars=bars[start : start + 10])


def computed(server, bars, rows=slice(None), **options):
    return {
        name: cells[rows] for name, cells in results(compute(server, bars, INDICATORS, **options)).items()
    }


def feeds(server):
    return {feed["name"]: feed for feed in call(server, "GET", "/v1/feeds")[1]["feeds"]}


def test_subscribers_that_come_first_each_get_their_own_values(start, subscribe):
    server, bars = start(), made_up_bars(90, "ABC")
    everything, chosen = subscribe(server), subscribe(server, symbol=["A", "C"])
    alert = subscribe(server, where="close > 103")
    publish_in_tens(server, bars)
    assert results(everything.rows(90)) == computed(server, bars)
    assert results(chosen.rows(60)) == computed(server, [bar for bar in bars if bar["symbol"] != "B"])
    assert results(alert.rows(sum(bar["close"] > 103 for bar in bars))) == computed(
        server, bars, where="close > 103"
    )


def test_the_example_in_the_manual(start_server):
    server, manual = start_server(), (Path(__file__).resolve().parents[2] / "docs" / "feeds.md").read_text()
    blocks = manual.replace("localhost:8750", server.address).split("```")[1::2]
    follow, send, shown = (block.split("\n", 1)[1] for block in blocks[:3])
    with subprocess.Popen([*shlex.split(follow), "--silent"], stdout=subprocess.PIPE, text=True) as curl:
        curl.stdout.readline()
        subprocess.run([*shlex.split(send), "--silent", "--fail"], check=True)
        data = next(line for line in curl.stdout if line.startswith("data: "))
        curl.kill()
    assert data.split(',"meta"')[0] in shown


def test_ticks_build_each_subscribers_bars(start, subscribe):
    server = start()
    updates = subscribe(server, indicator="sma(2)", interval="1m")
    closes = subscribe(server, indicator="sma(1)", interval="2m", emit="close")
    publish(server, "f", ticks={"time": [START + s for s in (0, 30, 60, 120)], "price": [1, 3, 5, 9]})
    columns = updates.rows(6)
    assert columns["closed"] == [False, False, True, False, True, False]
    assert columns["sma(2)"] == [None, None, None, 4, 4, 7]
    bar = {"open": [1], "high": [5], "low": [1], "close": [5], "volume": [0]}
    assert closes.rows(1) == {"time": ["2023-11-14T22:14:00Z"], "closed": [True], **bar, "sma(1)": [5]}


def test_a_late_subscriber_is_warm_at_once(start, subscribe):
    server, bars = start(), made_up_bars(5002, "AB")
    assert publish(server, "f", bars=bars[:5000]) == {"rows": 5000, "sequence": 3, "duplicate": False}
    newest, whole = subscribe(server), subscribe(server, tail=10_000)
    assert results(newest.rows(2)) == computed(server, bars[:5000], tail=1)
    publish(server, "f", bars=bars[5000:])
    assert results(newest.rows(2)) == computed(server, bars, tail=1)
    assert results(whole.rows(5002)) == computed(server, bars)


def test_history_is_bounded_and_a_new_subscription_starts_at_what_is_left(start, subscribe):
    server, bars = start(*SMALL_HISTORY), made_up_bars(1000)
    publish_in_tens(server, bars)
    feed = feeds(server)["f"]
    assert feed["last_sequence"] == 100 and feed["first_sequence"] > 1 and feed["bytes"] <= 32 << 10
    retained = bars[10 * (feed["first_sequence"] - 1) :]
    assert results(subscribe(server, tail=1000).rows(len(retained))) == computed(server, retained)


def test_equal_subscriptions_share_one_computation(start, subscribe):
    server, bars = start(), made_up_bars(20, "AB")
    with ThreadPoolExecutor(10) as pool:
        crowd = list(pool.map(lambda symbols: subscribe(server, symbol=list(symbols)), ["AB", "BA"] * 10))
    publish_in_tens(server, bars)
    expected = computed(server, bars)
    assert all(results(subscriber.rows(20)) == expected for subscriber in crowd)
    names = ["subscribers", "subscriptions", "rows_published", "rows_computed", "deliveries"]
    assert [metric(server, f"barometer_feed_{name}") for name in names] == [20, 1, 20, 20, 40]
    for subscriber in crowd:
        subscriber.close()
    gauges = ["barometer_feed_subscribers", "barometer_feed_subscriptions", "barometer_memory_bytes"]
    eventually(lambda: not any(metric(server, gauge) for gauge in gauges))


@pytest.mark.parametrize("others_stay", [False, True])
def test_resuming_keeps_a_running_total_after_its_bars_are_trimmed(start, subscribe, others_stay):
    server, bars = start(*SMALL_HISTORY, "--max-feed-backlog-bytes", "32KiB"), made_up_bars(2000)
    tables, position = [], None
    other = subscribe(server) if others_stay else None
    for start_row in range(0, 2000, 250):
        subscriber = subscribe(server, position)
        publish_in_tens(server, bars[start_row : start_row + 250])
        # Each time it leaves 150 rows unread.
        tables.append(subscriber.rows(250 if tables else 100))
        position = subscriber.position
        subscriber.close()
        if other:
            other.rows(250)
        eventually(lambda: metric(server, "barometer_feed_subscribers") == others_stay)
    tables.append(subscribe(server, position).rows(150))
    assert feeds(server)["f"]["first_sequence"] > 100
    assert results(joined(tables)) == computed(server, bars)


def test_a_position_out_of_reach_is_refused(start, subscribe):
    server, bars = start(*SMALL_HISTORY), made_up_bars(1000)
    with closing(subscribe(server)) as subscriber:
        publish(server, "f", bars=bars[:10])
        subscriber.rows(10)
    eventually(lambda: metric(server, "barometer_feed_subscriptions") == 0)
    publish_in_tens(server, bars[10:])
    epoch = subscriber.position.split("-")[0]
    for position in [subscriber.position, f"{epoch}-1-101", "abc-1-100"]:
        with pytest.raises(Refused, match="HISTORY_LOST"):
            subscribe(server, position)
    for position in ["1", f"{epoch}-0-0", f"{epoch}-9-1", f"{epoch}-1-{2**64}"]:
        with pytest.raises(Refused, match="INVALID_PARAMETER"):
            subscribe(server, position)


def test_a_retried_publish_counts_once(start, subscribe):
    server = start()
    subscriber = subscribe(server, indicator="sma(1)", interval="1m")
    tick, bar = {"time": [START], "price": [1], "size": [2]}, {"close": [5]}
    sent = [
        ({"ticks": tick}, False),
        ({"ticks": tick}, True),
        ({"ticks": tick, "id": "another trade"}, False),
        ({"ticks": tick, "id": "another trade"}, True),
        ({"bars": bar}, False),
        ({"bars": bar}, False),
        ({"bars": bar, "id": "7"}, False),
    ]
    assert [publish(server, "f", **body)["duplicate"] for body, _ in sent] == [repeat for _, repeat in sent]
    _, reply = call(server, "POST", "/v1/feeds/f", {"bars": bar}, {"Idempotency-Key": "7"})
    assert reply == {"rows": 1, "sequence": 5, "duplicate": True}
    assert subscriber.rows(5)["volume"] == [2, 4]


def flood(server, publishes, closed):
    """About 300 kB of events for each publish. Returns the number of the last bar."""
    for turn in range(publishes):
        numbers = range(2000 * turn, 2000 * (turn + 1))
        times = [START + (number if closed else turn) for number in numbers]
        body = {"symbol": "S" * 128, "time": times, "close": list(numbers), "closed": [closed] * 2000}
        publish(server, "f", bars=body)
    return numbers[-1]


def test_a_slow_subscriber_has_provisional_rows_merged_and_keeps_closed_ones(start, subscribe):
    server = start("--max-feed-backlog-bytes", "2MiB")
    slow = subscribe(server, indicator="sma(1)")
    last, tables = flood(server, 40, closed=False), []
    for columns in slow.events():
        tables.append(columns)
        if columns["sma(1)"][-1] == last:
            break
    columns = joined(tables)
    closes = [value for value, closed in zip(columns["sma(1)"], columns["closed"], strict=True) if closed]
    assert closes == list(range(1999, last, 2000))
    assert len(columns["closed"]) < last


def test_a_subscriber_that_still_falls_behind_is_told_and_can_resume(start, subscribe):
    server = start("--max-feed-backlog-bytes", "1MiB")
    slow, other = (
        subscribe(server, indicator="sma(1)"),
        subscribe(server, indicator="sma(1)", where="close < 0"),
    )
    last, values = flood(server, 40, closed=True), []
    publish(server, "f", bars={"close": [-1]})
    assert other.rows(1)["sma(1)"] == [-1]
    with pytest.raises(Refused, match="SLOW_SUBSCRIBER"):
        for columns in slow.events():
            values += columns["sma(1)"]
    assert metric(server, "barometer_feed_slow_subscribers_total") == 1
    values += subscribe(server, slow.position, indicator="sma(1)").rows(last + 2 - len(values))["sma(1)"]
    assert values == [*range(last + 1), -1]


def test_feeds_are_listed_and_deleted(start, subscribe):
    server, bars = start(), made_up_bars(10)
    for name in ["f", "a.b", "a_b"]:
        publish(server, name, bars=bars)
    assert list(feeds(server)) == ["a.b", "a_b", "f"]
    subscriber = subscribe(server)
    subscriber.rows(1)
    assert call(server, "DELETE", "/v1/feeds/f") == (204, None)
    assert call(server, "DELETE", "/v1/feeds/f")[0] == 404
    assert list(feeds(server)) == ["a.b", "a_b"]
    assert publish(server, "f", bars=bars[:5]) == {"rows": 5, "sequence": 1, "duplicate": False}
    with pytest.raises(Refused, match="NOT_FOUND"):
        subscriber.rows(1)
    with pytest.raises(Refused, match="HISTORY_LOST"):
        subscribe(server, subscriber.position)
    assert results(subscribe(server).rows(1)) == computed(server, bars[:5], tail=1)


def test_limits_are_named(start, subscribe):
    limits = ["--max-feeds=1", "--max-stream-symbols=2", "--max-subscribers=2", "--max-subscriptions=1"]
    server = start(*SMALL_HISTORY, *limits)
    publish(server, "f", bars=made_up_bars(2, "AB"))
    for feed, bars, flag in [
        ("g", made_up_bars(1), "--max-feeds"),
        ("f", made_up_bars(2, "AC"), "--max-stream-symbols"),
        ("f", made_up_bars(1000), "--max-feed-bytes"),
    ]:
        status, problem = call(server, "POST", f"/v1/feeds/{feed}", {"bars": bars})
        assert (status, flag in problem["detail"]) == (413, True), problem
    assert [feed["last_sequence"] for feed in feeds(server).values()] == [1]
    subscribe(server)
    with pytest.raises(Refused, match="--max-subscriptions"):
        subscribe(server, indicator="sma(2)")
    subscribe(server)
    with pytest.raises(Refused, match="--max-subscribers"):
        subscribe(server)


def test_bad_requests_store_nothing(start, subscribe):
    server, bars = start(), {"close": [1]}
    for feed, body, code in [
        ("a%20b", {"bars": bars}, "INVALID_PARAMETER"),
        ("%ff", {"bars": bars}, "INVALID_PARAMETER"),
        ("x" * 65, {"bars": bars}, "INVALID_PARAMETER"),
        ("f", {}, "INVALID_REQUEST"),
        ("f", "{", "INVALID_DATA"),
        ("f", {"bars": bars, "ticks": bars}, "INVALID_REQUEST"),
        ("f", {"bars": []}, "EMPTY_INPUT"),
        ("f", {"bars": {"close": [1, "x"]}}, "INVALID_DATA"),
        ("f", {"bars": {"close": [1, 2], "bid": [1]}}, "LENGTH_MISMATCH"),
        ("f", {"bars": {"symbol": ["A"]}}, "MISSING_COLUMN"),
        ("f", {"ticks": {"price": [1]}}, "MISSING_COLUMN"),
    ]:
        assert call(server, "POST", f"/v1/feeds/{feed}", body)[1]["code"] == code, body
    for query, code in [
        ({"indicator": []}, "INVALID_REQUEST"),
        ({"indicator": "smaa(2)"}, "UNKNOWN_INDICATOR"),
        ({"interval": "1y"}, "INVALID_PARAMETER"),
        ({"strict": "true"}, "INVALID_PARAMETER"),
        ({"colour": "red"}, "INVALID_PARAMETER"),
    ]:
        with pytest.raises(Refused, match=code):
            subscribe(server, **query)
    assert feeds(server) == {}


def test_an_entry_that_does_not_fit_is_never_skipped_silently(start, subscribe):
    server = start()
    assert call(server, "POST", "/v1/feeds/f", "close,bid\n9,1\n")[0] == 200
    with pytest.raises(Refused, match="MISSING_COLUMN"):
        subscribe(server, indicator="adx(3)")
    subscriber = subscribe(server, indicator="sma(bid, 2)")
    publish(server, "f", bars={"close": [9]})
    publish(server, "f", bars={"bid": [3]})
    assert subscriber.rows(2)["sma(bid, 2)"] == [None, 2]
    assert subscriber.warnings == ["SKIPPED_ENTRY"]


@pytest.mark.parametrize("form", ["columns", "arrow"])
def test_grpc(start, pb, form):
    server, bars = start(), made_up_bars(30, "AB")
    with grpc.insecure_channel(server.address) as channel:
        stub = pb.FeedServiceStub(channel)

        def follow(position):
            request = pb.SubscribeRequest(feed="f", indicators=INDICATORS, format=form, position=position)
            return stub.Subscribe(request, timeout=PATIENCE)

        def take(responses):
            response = next(response for response in responses if response.HasField("values"))
            assert response.values.data.HasField("arrow_ipc") == (form == "arrow")
            return from_proto(response.values)["columns"], response.position

        # Even a subscriber that has had no event yet can resume.
        early = follow("")
        position = dict(early.initial_metadata())["barometer-position"]
        early.cancel()
        for start_row in (0, 10, 20):
            stub.Publish(pb.PublishRequest(feed="f", bars=to_proto(bars[start_row : start_row + 10], form)))
        tables = []
        for _ in range(3):
            responses = follow(position)
            columns, position = take(responses)
            tables.append(columns)
        assert results(joined(tables)) == computed(server, bars)

        assert [(f.name, f.last_sequence) for f in stub.ListFeeds(pb.ListFeedsRequest()).feeds] == [("f", 3)]
        stub.DeleteFeed(pb.DeleteFeedRequest(feed="f"))
        for ended, code in [(responses, "NOT_FOUND"), (follow(position), "OUT_OF_RANGE")]:
            with pytest.raises(grpc.RpcError) as raised:
                take(ended)
            assert raised.value.code().name == code


def test_sigterm_tells_subscribers_to_reconnect(start, subscribe):
    server = start()
    subscriber = subscribe(server)
    server.process.terminate()
    with pytest.raises(Refused, match="UNAVAILABLE"):
        subscriber.rows(1)
    assert server.process.wait(PATIENCE) == 0


def test_a_key_can_be_barred_from_changing_feeds(start_server):
    server = start_server("--api-keys", "writer-0123456789abcdef,reader-0123456789abcdef:no-publish")
    for key, statuses in [("reader", [403, 200, 403]), ("writer", [200, 200, 204])]:
        calls = [
            ("POST", "/v1/feeds/f", "close\n1\n"),
            ("GET", "/v1/feeds", None),
            ("DELETE", "/v1/feeds/f", None),
        ]
        headers = {"Authorization": f"Bearer {key}-0123456789abcdef"}
        assert [call(server, *request, headers)[0] for request in calls] == statuses


def test_history_and_checkpoints_outlive_a_replica_and_the_broker(broker, start_server, subscribe):
    flags, bars = ("--nats", broker.url, *SMALL_HISTORY), made_up_bars(1000)
    one, other = start_server(*flags), start_server(*flags)
    subscriber = subscribe(other)
    for start_row in range(0, 900, 100):
        publish_in_tens(one, bars[start_row : start_row + 100])
        subscriber.rows(100)
    other.process.kill()
    publish_in_tens(one, bars[900:])
    broker.close()
    broker.start()
    fresh = start_server(*flags)
    assert publish(fresh, "f", bars=bars[-10:])["duplicate"]
    assert results(subscribe(fresh, subscriber.position).rows(100)) == computed(fresh, bars, slice(900, None))


def test_a_checkpoint_may_be_larger_than_a_nats_message(broker, start_server, subscribe):
    flags, symbols = ("--nats", broker.url, "--max-feed-bytes", "256KiB"), [f"{n:0128}" for n in range(1000)]
    one, bars = start_server(*flags), {"symbol": symbols, "close": [1] * 1000, "volume": [1] * 1000}
    query = {"indicator": [f"ema({period})" for period in range(1, 100)] + ["sma(3)"], "where": "close == 4"}
    subscriber = subscribe(one, **query)
    for close in (1, 2, 3):
        publish(one, "f", bars={**bars, "close": [close] * 1000})
        eventually(lambda close=close: metric(one, "barometer_feed_rows_computed_total") == 1000 * close)
    one.process.terminate()
    assert one.process.wait(PATIENCE) == 0
    subscriber.close()

    other = start_server(*flags)
    subscriber = subscribe(other, **query)
    publish(other, "f", bars={"symbol": symbols[-1:], "close": [4]})
    assert subscriber.rows(1)["ema(3)"] == [3]


def test_without_the_broker_only_feeds_are_unavailable(tmp_path, start_server, subscribe):
    with closing(Broker(tmp_path, "--user", "desk", "--pass", "p@ss")) as broker:
        broker.close()
        server = start_server("--nats", f"nats://desk:p%40ss@127.0.0.1:{broker.port}")
        assert compute(server, {"close": [1]}, ["sma(1)"]) == {"sma(1)": [1]}
        status, problem = call(server, "POST", "/v1/feeds/f", {"bars": {"close": [1]}})
        assert (status, problem["code"]) == (503, "UNAVAILABLE")
        with pytest.raises(Refused, match="UNAVAILABLE"):
            subscribe(server)
        broker.start()
        eventually(lambda: call(server, "GET", "/v1/feeds") == (200, {"feeds": []}))


BROKEN = (OSError, http.client.HTTPException, json.JSONDecodeError)


def test_every_acknowledged_bar_arrives_once_though_replicas_and_broker_are_killed(broker, start_server):
    """The bars have no times, so only the ids stand between a retry and a bar counted twice."""
    flags = ("--nats", broker.url, "--max-feed-bytes", "256KiB")
    replicas = [start_server(*flags), start_server(*flags)]
    made_up = [{name: bar[name] for name in bar if name != "time"} for bar in made_up_bars(40_000, "AB")]
    acknowledged, tables, done = [], [], threading.Event()
    deadline = time.monotonic() + 2 * PATIENCE

    def received():
        return sum(len(table["closed"]) for table in tables)

    def attempts():
        for turn in itertools.count():
            assert time.monotonic() < deadline
            yield replicas[turn % 2]
            time.sleep(0.02)

    def keep_publishing():
        while not done.is_set():
            bars = made_up[len(acknowledged) :][:20]
            for replica in attempts():
                with suppress(*BROKEN):
                    if (
                        call(replica, "POST", "/v1/feeds/f", {"bars": bars, "id": str(len(acknowledged))})[0]
                        == 200
                    ):
                        break
            acknowledged.extend(bars)
            eventually(lambda: len(acknowledged) - received() < 1000 or reading.done())

    def keep_reading(subscriber):
        position = subscriber.position
        for replica in attempts():
            try:
                subscriber = subscriber or Subscriber(replica, "f", position, indicator=INDICATORS)
                with closing(subscriber):
                    for columns in subscriber.events():
                        if columns["symbol"] == ["end"]:
                            return
                        tables.append(columns)
            except (*BROKEN, Refused) as error:
                assert getattr(error, "code", "UNAVAILABLE") == "UNAVAILABLE", error
            if subscriber:
                position, subscriber = subscriber.position, None

    def flow():
        goal = received() + 1500
        eventually(lambda: received() >= goal or reading.done() or publishing.done())

    with ThreadPoolExecutor(2) as pool:
        reading = pool.submit(keep_reading, Subscriber(replicas[0], "f", indicator=INDICATORS))
        publishing = pool.submit(keep_publishing)
        for index in (0, 1):
            flow()
            replicas[index].process.kill()
            flow()
            replicas[index] = start_server(*flags)
        flow()
        broker.close()
        broker.start()
        flow()
        done.set()
        publishing.result()
        end = {"bars": [{**made_up[0], "symbol": "end"}], "id": "end"}
        eventually(lambda: call(replicas[0], "POST", "/v1/feeds/f", end)[0] == 200)
        reading.result()
    assert feeds(replicas[0])["f"]["first_sequence"] > 1
    assert results(joined(tables)) == computed(replicas[0], acknowledged)
