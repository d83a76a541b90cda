"""Typed errors, warnings, retries, keys and TLS."""

import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import barometer
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import flight
from servers import PATIENCE, ROOT, wait_until

CLOSE = np.array([1.0, 3.0, 6.0])


@pytest.mark.parametrize(
    ("data", "indicator", "kind", "code"),
    [
        (CLOSE, "arroon", barometer.UnknownIndicatorError, "UNKNOWN_INDICATOR"),
        (CLOSE, "sma(", barometer.InvalidExpressionError, "INVALID_EXPRESSION"),
        (CLOSE, "sma(0)", barometer.InvalidParameterError, "INVALID_PARAMETER"),
        (CLOSE, "adx", barometer.MissingColumnError, "MISSING_COLUMN"),
        (CLOSE, "sma(99999999)", barometer.LimitExceededError, "LIMIT_EXCEEDED"),
        (CLOSE[:0], "sma", barometer.InvalidDataError, "EMPTY_INPUT"),
        ({"close": ["1", "soon"]}, "sma", barometer.InvalidDataError, "INVALID_DATA"),
        ({"close": [1, 2], "high": [1]}, "sma", barometer.InvalidDataError, "LENGTH_MISMATCH"),
        (pd.DataFrame(index=["a"]), "sma", barometer.MissingColumnError, "MISSING_COLUMN"),
        (np.ones((3, 2)), "sma", barometer.InvalidDataError, "INVALID_DATA"),
        (np.ones((3, 2, 2)), "sma", barometer.InvalidDataError, "INVALID_DATA"),
    ],
)
def test_each_code_has_its_exception(client, data, indicator, kind, code):
    with pytest.raises(barometer.BarometerError) as caught:
        client.compute(data, indicator)
    assert (type(caught.value), caught.value.code) == (kind, code)


def test_an_error_says_where_and_survives_a_process_pool(client):
    with pytest.raises(ValueError, match="^there is no indicator `smaa`; did you mean `sma`") as caught:
        client.compute(CLOSE, "mom(1)", "1 + smaa(2)")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.field, copy.span) == (barometer.UnknownIndicatorError, "indicators[1]", (4, 8))


def test_slips_in_a_call_get_advice(client):
    with pytest.raises(TypeError, match=r"\*list"):
        client.compute(CLOSE, ["sma", "ema"])
    with pytest.raises(TypeError, match="call the helper"):
        client.compute(CLOSE, barometer.ta.sma)
    with pytest.raises(TypeError, match="no option 'tale'"):
        client.compute(CLOSE, "sma", tale=1)
    with pytest.raises(TypeError, match="collect"):
        client.compute(pl.LazyFrame({"close": CLOSE}), "sma")
    with pytest.raises(TypeError, match="not str"):
        client.compute("bars.csv", "sma")
    with pytest.raises(barometer.InvalidParameterError, match="tail"):
        client.compute(CLOSE, "sma", tail=-1)
    with pytest.raises(barometer.InvalidParameterError, match="range"):
        client.stream("sma", tail=-1)


def test_a_warning_points_at_the_caller_and_strict_raises_it(client):
    with pytest.warns(barometer.DataWarning) as caught:
        client.compute(CLOSE, "sma(5)")
    warning = caught[0].message
    assert (warning.code, warning.needed, warning.valid, caught[0].filename) == (
        "NOT_ENOUGH_DATA",
        5,
        3,
        __file__,
    )
    with pytest.raises(barometer.InvalidRequestError) as refused:
        client.compute(CLOSE, "sma(5)", strict=True)
    assert refused.value.code == "NOT_ENOUGH_DATA"


def test_a_refusal_in_the_middle_of_an_upload(start_server):
    client = barometer.Client(start_server("--max-body", "1MB").url)
    with pytest.raises(barometer.LimitExceededError, match="--max-body"):
        client.compute(np.zeros(2_000_000), "sma")


@contextmanager
def unread_sweep(server):
    """Holds a place among the server's sweeps."""
    command = {"indicator": "mom", "grid": {"period": {"start": 1, "end": 5000}}}
    table = pa.table({"close": np.arange(20_000.0)})
    with flight.connect(f"grpc://{server.address}") as other:
        writer, reader = other.do_exchange(flight.FlightDescriptor.for_command(json.dumps(command)))
        writer.begin(table.schema)
        writer.write_table(table)
        writer.done_writing()
        reader.read_chunk()
        yield
        reader.cancel()


def test_overloaded_is_retried_with_back_off(start_server):
    server = start_server("--max-sweeps", "1", "--client-timeout", "5m")

    def sweep(retry_for):
        return barometer.Client(server.url, retry_for=retry_for).sweep(CLOSE, "mom", {"period": [1]})

    def refusals():
        return server.metric("barometer_errors_total", "OVERLOADED")

    with ThreadPoolExecutor(1) as pool:
        with unread_sweep(server):
            with pytest.raises(barometer.OverloadedError) as caught:
                sweep(retry_for=0.3)
            # The server asks for a second's pause, so there is only the try at the deadline.
            assert (caught.value.retry_after, refusals()) == (1, 2)
            patient = pool.submit(sweep, retry_for=120)
            wait_until(lambda: refusals() > 2)
        assert patient.result().array()[0, -1] == 3


def test_a_replica_that_is_busy_or_gone_is_passed_over(start_server, server):
    busy, gone = start_server("--max-sweeps", "1", "--client-timeout", "5m"), start_server()
    gone.stop()
    client = barometer.Client([busy.url, gone.url, server.url], retry_for=0)
    with unread_sweep(busy):
        assert [client.sweep(CLOSE, "mom", {"period": [1]}).array()[0, -1] for _ in range(3)] == [3, 3, 3]


def test_a_wrong_address_fails_without_retries(start_server):
    gone = start_server()
    gone.stop()
    client = barometer.Client(gone.url, retry_for=float("inf"))
    calls = [
        lambda: client.compute(CLOSE, "sma"),
        lambda: client.stream("sma"),
        lambda: client.subscribe("feed", "sma"),
        client.feeds,
    ]
    for call in calls:
        with pytest.raises(barometer.UnavailableError, match=gone.address):
            call()


def test_a_restart_is_waited_for(start_server):
    server = start_server()
    client = barometer.Client(server.url, retry_for=120)
    client.compute(CLOSE, "mom(1)")
    server.stop()
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(client.compute, CLOSE, "mom(1)")
        start_server(address=server.address)
        assert result.result()[-1] == 3


def test_timeout(server):
    with pytest.raises(barometer.TimedOutError):
        client = barometer.Client(server.url, timeout=0.05)
        client.sweep(np.arange(200_000.0), "sma", {"period": range(1, 40_000)}, summary="mean")


def test_keys_and_the_environment(start_server, monkeypatch):
    server = start_server("--api-keys", "full,reader:no-publish")
    stranger = barometer.Client(server.url)
    for call in (lambda: stranger.compute(CLOSE, "sma"), lambda: stranger.stream("sma"), stranger.feeds):
        with pytest.raises(barometer.UnauthenticatedError):
            call()
    with pytest.raises(barometer.PermissionDeniedError):
        barometer.Client(server.url, api_key="reader").publish("feed", CLOSE)

    monkeypatch.setenv("BAROMETER_URL", server.address)
    monkeypatch.setenv("BAROMETER_API_KEY", "full\n")
    assert barometer.Client().compute(CLOSE, "mom(1)")[-1] == 3


def test_tls(start_server, tmp_path):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 1"
    names = ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", *request.split(), *names, "-out", certificate, "-keyout", key], check=True)
    server = start_server("--tls-cert", certificate, "--tls-key", key)
    with barometer.Client(server.url, ca_file=certificate) as client, client.stream("mom(1)") as stream:
        assert client.compute(CLOSE, "mom(1)")[-1] == stream.bars(CLOSE)[-1] == 3
    with pytest.raises(barometer.UnavailableError):
        barometer.Client(server.url).compute(CLOSE, "mom(1)")


@pytest.mark.parametrize(
    "url", ["", [], "ftp://localhost", "localhost:99999", "localhost/v1", "me:pw@localhost"]
)
def test_what_is_not_a_server_is_refused(url):
    with pytest.raises(ValueError, match="server"):
        barometer.Client(url)


PROCESSES = """
import multiprocessing, pickle, sys, barometer

client = barometer.Client(sys.argv[1])

def last(client):
    try:
        return client.compute([1, 4], "mom(1)")[-1]
    except RuntimeError as error:
        return "spawn" in str(error) and "refused"

def in_a_fork():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(last, [client])

print(in_a_fork(), last(client), last(pickle.loads(pickle.dumps(client))), in_a_fork())
"""


def test_a_client_goes_to_other_processes_and_never_hangs_there(server):
    command, source = [sys.executable, "-c", PROCESSES, server.url], ROOT / "clients/python/src"
    printed = subprocess.check_output(command, cwd=source, timeout=PATIENCE, text=True)
    assert printed.split() == ["3.0", "3.0", "3.0", "refused"]


def test_a_closed_client_says_so(server):
    with barometer.Client(server.url) as client:
        stream, values = client.stream("mom(1)"), client.subscribe("quiet", "mom(1)")
    for call in (lambda: client.compute(CLOSE, "sma"), lambda: stream.bars(CLOSE), client.feeds):
        with pytest.raises(RuntimeError, match="closed"):
            call()
    assert list(values) == []
