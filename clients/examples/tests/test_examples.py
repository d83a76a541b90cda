"""Builds and runs each example as its first lines say, in a copy that has only proto/ and the sample."""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BINARY = os.environ.get("BAROMETER_BIN", str(ROOT / "target" / "debug" / "barometer"))
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("BAROMETER_")}


@pytest.fixture(scope="module")
def address():
    command = [BINARY, "serve", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split("://")[1].strip()
        finally:
            server.kill()


@pytest.fixture
def examples(tmp_path):
    for folder in ("proto/barometer", "samples", "clients/examples"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("node_modules", "build")
        )
    return tmp_path / "clients" / "examples"


def run(folder, *command):
    environment = ENVIRONMENT | {"no_proxy": "127.0.0.1"}
    done = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.splitlines()


def test_node(examples, address):
    run(examples / "node", "npm", "install", "--prefer-offline", "--no-audit")
    *lines, error = run(examples / "node", "node", "main.js", address)
    assert lines == [
        "compute: NaN 11 11.5 13",
        "sweep: 1 15",
        "sweep: 2 13",
        f"sweep: 3 {38 / 3}",
        "stream: 13",
        "stream: 16",
    ]
    assert "did you mean `sma`" in error


def test_cpp(examples, address):
    run(examples / "cpp", "make", "-j2")
    assert run(examples / "cpp", "build/example", address) == [
        "compute: nan 11 11.5 13",
        "stream: 13",
        "stream: 16",
    ]


def test_curl(examples, address):
    printed = "\n".join(run(examples / "curl", "sh", "tour.sh", f"http://{address}"))
    compute, file, sweep, error, feed = (step.splitlines()[1:] for step in printed.split("\n# "))
    bars = list(csv.DictReader((ROOT / "samples" / "bars.csv").read_text().splitlines()))
    close = [float(bar["close"]) for bar in bars]

    assert json.loads(compute[0])["columns"] == {"sma(2)": [None, 11, 11.5, 13]}
    means = [sum(close[-21:-1]) / 20, sum(close[-20:]) / 20]
    assert [float(row["sma(20)"]) for row in csv.DictReader(file)] == pytest.approx(means)
    best = {n: max(now - then for now, then in zip(close[n:], close, strict=False)) for n in range(5, 51, 5)}
    assert [int(row["period"]) for row in csv.DictReader(sweep)] == sorted(best, key=best.get, reverse=True)[
        :2
    ]
    assert json.loads(error[0])["code"] == "UNKNOWN_INDICATOR"
    assert json.loads(feed[1].removeprefix("data:"))["values"]["columns"]["sma(2)"] == [13]
