"""Streams, through stock WebSocket and gRPC clients."""

import base64
import json
import random
import select
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import grpc
import pytest
from live import (
    PATIENCE,
    START,
    GrpcStream,
    WebSocketStream,
    call,
    compute,
    eventually,
    joined,
    made_up_bars,
    metric,
    results,
)
from websockets.exceptions import ConnectionClosed, InvalidStatus

ROOT = Path(__file__).resolve().parents[2]
INDICATORS = ["ema(5)", "aroon(7)", "fast = vwma(4)", "sma(adx(3), 3) / fast[1]"]

each_protocol = pytest.mark.parametrize("connect", ["websocket", "columns"], indirect=True)
websocket_only = pytest.mark.parametrize("connect", ["websocket"], indirect=True)


@pytest.fixture(params=["websocket", "columns", "arrow"])
def connect(request, pb):
    def connect(address):
        is_grpc = request.param != "websocket"
        stream = GrpcStream(address, pb, request.param) if is_grpc else WebSocketStream(address)
        return cleanup.enter_context(closing(stream))

    with ExitStack() as cleanup:
        yield connect


@pytest.fixture
def stream(connect, server):
    return connect(server.address)


def ending(stream):
    """How the server ended the stream."""
    with pytest.raises((ConnectionClosed, grpc.RpcError)) as raised:
        stream.receive()
    return raised.value.rcvd.code if isinstance(stream, WebSocketStream) else raised.value.code()


def test_the_open_candle(stream):
    assert stream.open("ema(3)") == {"outputs": ["ema(3)"], "inputs": ["close"], "symbols": 0}
    assert stream.columns(bars={"close": [1, 2, 3]}) == {"closed": [True] * 3, "ema(3)": [None, None, 2]}
    for close, closed, value in [(4, False, 3), (6, False, 4), (5, True, 3.5)]:
        columns = stream.columns(bars={"close": [close], "closed": [closed]})
        assert columns == {"closed": [closed], "ema(3)": [value]}


@pytest.mark.parametrize("options", [{"missing": "skip"}, {"missing": "restart"}, {"dtype": "f32"}])
def test_any_cutting_equals_compute(stream, server, options):
    rng, bars = random.Random(1), made_up_bars(400, ["A", "B", 'Ü,"\n'])
    for bar in rng.sample(bars, 6):
        bar[rng.choice(["high", "close", "volume"])] = None
    stream.open(*INDICATORS, options=options)
    cuts = [0, *sorted(rng.sample(range(1, 150), 40)), len(bars)]
    streamed = joined(
        stream.columns(bars=bars[start:end]) for start, end in zip(cuts, cuts[1:], strict=False)
    )
    assert results(streamed) == results(compute(server, bars, INDICATORS, **options))


def test_a_history_with_a_tail_warms_up(stream, server):
    bars = made_up_bars(5002, ["A", "B"])
    stream.open(*INDICATORS)
    streamed = joined([stream.columns(bars=bars[:5000], tail=2), stream.columns(bars=bars[5000:])])
    assert results(streamed) == results(compute(server, bars, INDICATORS, tail=3))


def test_ticks_build_bars(stream):
    stream.open("sma(2)", interval="1m", emit="close")
    ticks = {
        "time": [START + s for s in (0, 1, 2, 59, 60)],
        "price": [2, 5, 1, 4, 8],
        "size": [1, 2, 3, 4, 5],
    }
    first = stream.columns(ticks=ticks)
    assert first.pop("time") in ([START], ["2023-11-14T22:14:00Z"])
    bar = {"open": [2], "high": [5], "low": [1], "close": [4], "volume": [10]}
    assert first == {"closed": [True], **bar, "sma(2)": [None]}
    assert stream.columns(ticks={"time": [START + 61], "price": [6]})["closed"] == []
    assert stream.columns(ticks={"time": [START + 600], "price": [9]})["sma(2)"] == [5]


@pytest.mark.parametrize("connect", ["columns", "arrow"], indirect=True)
def test_a_time_is_answered_whole_though_a_later_message_has_a_coarser_unit(stream):
    stream.open("sma(1)")
    stream.columns(bars={"time": [START * 1000 + 500], "close": [1.0], "closed": [False]})
    first, _ = stream.columns(bars={"time": [START + 1], "close": [2.0]})["time"]
    assert "22:14:00.5" in str(first)


def test_where_makes_an_alert(stream, server):
    bars, where = made_up_bars(200, ["A", "B"]), "crossover(close, slow)"
    stream.open("slow = sma(9)", options={"where": where})
    alerts = joined(stream.columns(bars=bars[start : start + 5]) for start in range(0, 200, 5))
    assert results(alerts) == results(compute(server, bars, ["slow = sma(9)"], where=where))
    assert 10 < len(alerts["slow"]) < 100


def test_an_alert_needs_only_its_condition(stream):
    stream.open(options={"where": "close > close[1]"})
    assert stream.columns(bars={"symbol": ["A", "B"] * 2, "close": [1, 2, 0, 3]})["symbol"] == ["B"]


def test_a_replay_is_left_out_with_a_warning(stream, server):
    bars = made_up_bars(30)
    stream.open("ema(5)")
    stream.columns(bars=bars[:20])
    values = stream.ask({"bars": bars[5:]})["values"]
    assert [(warning["code"], warning["count"]) for warning in values["meta"]["warnings"]] == [
        ("LATE_ROWS", 15)
    ]
    assert values["columns"]["ema(5)"] == compute(server, bars, ["ema(5)"])["ema(5)"][20:]


def test_an_invalid_message_changes_nothing(stream):
    assert stream.ask({"bars": {"close": [1]}})["error"]["code"] == "INVALID_REQUEST"
    for fields, code, field in [
        ({"indicators": []}, "INVALID_REQUEST", "indicators"),
        ({"indicators": ["smaa(3)"]}, "UNKNOWN_INDICATOR", "indicators[0]"),
        ({"indicators": ["closed = sma(3)"]}, "INVALID_EXPRESSION", "indicators"),
        ({"interval": "2w"}, "INVALID_PARAMETER", "interval"),
        ({"emit": "often"}, "INVALID_PARAMETER", "emit"),
        ({"options": {"top": 1}}, "INVALID_PARAMETER", "options.top"),
        ({"options": {"backend": "cuda"}}, "BACKEND_UNAVAILABLE", "options.backend"),
    ]:
        error = stream.ask({"open": {"indicators": ["sma(2)"], **fields}})["error"]
        assert (error["code"], error["field"]) == (code, field)

    stream.open("sma(2)", options={"strict": True})
    stream.columns(bars={"symbol": ["A"], "time": [START], "close": [1]})
    before = stream.snapshot()
    valid = {"symbol": ["A", "B"], "time": [START + 60] * 2, "close": [3, 3]}
    for message, code in [
        ({"bars": {**valid, "close": ["3", "three"]}}, "INVALID_DATA"),
        ({"bars": {**valid, "close": ["3", "1,234"]}}, "INVALID_DATA"),
        ({"bars": {**valid, "time": ["2030-01-01", "01/02/2030"]}}, "INVALID_DATA"),
        ({"bars": {**valid, "closed": ["true", "perhaps"]}}, "INVALID_DATA"),
        ({"bars": {**valid, "symbol": ["A", "B" * 129]}}, "LIMIT_EXCEEDED"),
        ({"bars": {**valid, "close": [3.0, None]}}, "MISSING_VALUES"),
        ({"bars": {**valid, "symbol": ["B", "A"], "time": [START] * 2}}, "LATE_ROWS"),
        ({"bars": {"open": [1]}}, "MISSING_COLUMN"),
        ({"ticks": {"time": [START], "price": [1]}}, "INVALID_PARAMETER"),
        ({"open": {"indicators": ["sma(3)"]}}, "INVALID_REQUEST"),
        ({}, "INVALID_REQUEST"),
    ]:
        assert stream.ask(message)["error"]["code"] == code, message
        assert stream.snapshot() == before
    assert stream.columns(bars=valid)["sma(2)"] == [2, None]


@websocket_only
def test_malformed_json_gets_an_error_and_the_stream_goes_on(stream, server):
    assert stream.ask({"open": {"indicators": ["sma(2)"], "state": "%"}})["error"]["field"] == "state"
    stream.open("sma(2)")
    texts = ["", "{", "[]", "null", b"\xff", "[" * 10_000, '{"bars": 1}', '{"bars": null}', '{"bars": []}']
    texts += [
        '{"bar": {}}',
        '{"bars": {"close": [1]}, "snapshot": {}}',
        '{"bars": {"close": [1]}, "tail": -1}',
    ]
    for text in [*texts, '{"bars": {"close": [1, 2], "time": [1]}}']:
        assert stream.ask(text)["error"]["status"] == 400, text
    stream.send('{"bars": {"close": [1, NaN, "3"]}}')
    assert stream.receive()["values"]["columns"]["sma(2)"] == [None, None, 2]
    assert call(server, "GET", "/v1/stream")[1]["code"] == "INVALID_REQUEST"


@each_protocol
def test_a_bad_snapshot_gets_a_clear_error(connect, start_server, stream):
    stream.open("sma(50)")
    stream.columns(bars=made_up_bars(3000, [f"S{n}" for n in range(50)]), tail=0)
    state = stream.snapshot()
    damaged = base64.b64encode(base64.b64decode(state)[:-1]).decode()
    roomy, tight = (
        connect(start_server().address),
        connect(start_server("--max-stream-bytes", "8KiB").address),
    )
    for other, indicator, snapshot, code, hint in [
        (roomy, "sma(50)", damaged, "INVALID_DATA", "damaged"),
        (roomy, "sma(49)", state, "INVALID_PARAMETER", "other indicators"),
        (tight, "sma(50)", state, "LIMIT_EXCEEDED", "--max-stream-bytes"),
    ]:
        error = other.ask({"open": {"indicators": [indicator], "state": snapshot}})["error"]
        assert (error["code"], error["field"], hint in error["detail"]) == (code, "state", True)
    assert roomy.open("sma(50)", state=state)["symbols"] == 50


@each_protocol
def test_sigterm_leaves_a_snapshot_of_just_what_was_answered(connect, start_server, server):
    first, bars = start_server(), made_up_bars(600, ["A", "B"])
    stream, idle = connect(first.address), connect(first.address)
    stream.open(*INDICATORS)
    idle.open("sma(2)")
    for start in range(0, 400, 4):
        stream.send({"bars": bars[start : start + 4]})
    tables = [stream.receive()["values"]["columns"]]
    first.process.terminate()
    while "values" in (answer := stream.receive()):
        tables.append(answer["values"]["columns"])
    assert "snapshot" in idle.receive()
    assert {ending(stream), ending(idle)} in ({1012}, {grpc.StatusCode.UNAVAILABLE})
    assert first.process.wait(PATIENCE) == 0

    resumed = connect(server.address)
    resumed.open(*INDICATORS, state=answer["snapshot"]["state"], options={"backend": "scalar"})
    values = resumed.ask({"bars": bars[4 * len(tables) :]})["values"]
    assert values["meta"]["warnings"] == []
    assert results(joined([*tables, values["columns"]])) == results(compute(server, bars, INDICATORS))


@each_protocol
def test_limits_are_named_and_what_a_stream_held_is_given_back(connect, start_server):
    server = start_server("--max-streams", "2", "--max-stream-symbols", "3", "--max-stream-bytes", "20KiB")
    small, large = connect(server.address), connect(server.address)
    small.open("sma(2)")
    large.open("mom(1000)")
    for stream, symbols, flag in [
        (small, "ABCD", "--max-stream-symbols"),
        (large, "ABC", "--max-stream-bytes"),
    ]:
        assert flag in stream.ask({"bars": made_up_bars(4, symbols)})["error"]["detail"]
        assert len(stream.columns(bars=made_up_bars(4, symbols[:-1]))["closed"]) == 4
    with pytest.raises((InvalidStatus, grpc.RpcError)) as refused:
        connect(server.address).receive()
    reply = getattr(refused.value, "response", None)
    assert "--max-streams" in (json.loads(reply.body)["detail"] if reply else refused.value.details())

    assert metric(server, "barometer_stream_state_bytes") > 16_000
    small.close()
    large.close()
    gauges = ["barometer_streams_open", "barometer_stream_state_bytes", "barometer_memory_bytes"]
    eventually(lambda: not any(metric(server, gauge) for gauge in gauges))


@each_protocol
def test_a_stream_that_finds_no_memory_ends_with_a_snapshot(connect, start_server):
    server = start_server("--max-memory", "24MiB")
    first, second = connect(server.address), connect(server.address)
    bars = made_up_bars(100, [f"S{n}" for n in range(100)])
    for stream in (first, second):
        stream.open("mom(16000)")
        stream.columns(bars=made_up_bars(300, ["S0"]), tail=0)
    before = second.snapshot()
    assert len(first.columns(bars=bars[1:])["closed"]) == 99
    assert second.ask({"bars": bars[1:]}) == {"snapshot": {"state": before}}
    assert ending(second) in (1013, grpc.StatusCode.UNAVAILABLE)


@websocket_only
def test_an_oversized_message_closes_the_socket_and_says_why(connect, start_server):
    stream = connect(start_server("--max-websocket-message", "1KiB").address)
    assert "--max-websocket-message" in stream.ask({"bars": made_up_bars(500)})["error"]["detail"]
    assert ending(stream) == 1009


@each_protocol
def test_a_slow_reader_meets_back_pressure_and_loses_nothing(connect, start_server):
    server = start_server()
    stream = connect(server.address)
    stream.open("sma(2)")
    message, most = {"bars": {"symbol": ["S" * 128] * 1000, "close": [1.0] * 1000}}, 2000
    sent, enough = [], threading.Event()

    def send():
        while len(sent) < most and not enough.is_set():
            stream.send(message)
            sent.append(None)
        stream.send({"snapshot": {}})

    def is_stuck():
        before = len(sent), metric(server, "barometer_bars_total")
        time.sleep(0.5)
        return (len(sent), metric(server, "barometer_bars_total")) == before

    sender = threading.Thread(target=send, daemon=True)
    sender.start()
    eventually(is_stuck)
    assert len(sent) < most
    enough.set()
    answers = 0
    while "values" in stream.receive():
        answers += 1
    sender.join()
    assert answers == len(sent)


@contextmanager
def cable(server):
    """An address that leads to the server, and an event that stops all traffic without closing."""
    cut = threading.Event()
    host, port = server.address.split(":")
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as sockets:

        def relay():
            near = sockets.enter_context(listener.accept()[0])
            far = sockets.enter_context(socket.create_connection((host, int(port))))
            with suppress(OSError, ValueError):
                while not cut.is_set():
                    for source in select.select([near, far], [], [], 0.05)[0]:
                        (far if source is near else near).sendall(source.recv(1 << 16))

        threading.Thread(target=relay, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}", cut


@each_protocol
def test_keep_alives_tell_a_dead_peer_from_a_quiet_one(connect, start_server):
    server = start_server("--client-timeout", "1s")
    quiet = connect(server.address)
    quiet.open("sma(1)")
    with cable(server) as (address, cut):
        connect(address).open("sma(1)")
        assert metric(server, "barometer_streams_open") == 2
        cut.set()
        eventually(lambda: metric(server, "barometer_streams_open") == 1)
    assert quiet.columns(bars={"close": [7]})["sma(1)"] == [7]


def test_the_example_resumes(server):
    command = [sys.executable, "examples/resume_stream.py", server.process.args[0], "samples/bars.csv"]
    assert "All 499 closed bars have the same" in subprocess.check_output(command, cwd=ROOT, text=True)


def test_the_examples_in_the_manual_print_what_it_says(server):
    blocks = (ROOT / "docs" / "streams.md").read_text().split("```")[1::2]
    examples = [
        (code, output) for code, output in zip(blocks, blocks[1:], strict=False) if code.startswith("python")
    ]
    assert examples
    for code, output in examples:
        code = code.removeprefix("python").replace("localhost:8750", server.address)
        assert subprocess.check_output([sys.executable, "-c", code], text=True) == output.removeprefix(
            "text\n"
        )
