"""The short form of the load tests, against the debug binaries: errors count, and speed does not."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARIES = Path(os.environ.get("BAROMETER_BIN", ROOT / "target" / "debug" / "barometer")).parent


def run(out: Path, *tests: str, binaries: Path = BINARIES) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, ROOT / "loadtests" / "service" / "main.py", "--short", *tests]
    return subprocess.run([*command, "--binaries", binaries, "--out", out], capture_output=True, text=True)


def runs_of(test: str, out: Path) -> dict[str, Any]:
    result = run(out, test)
    assert result.returncode == 0, result.stdout + result.stderr
    assert (out / "load.png").read_bytes().startswith(b"\x89PNG")
    return json.loads((out / f"{test}.json").read_text())["runs"]


@pytest.mark.parametrize(
    "test", ["workloads", "peer", "echo", "overload-sweeps", "overload-computes", "overload-json", "fairness"]
)
def test_every_answer_is_right(test: str, tmp_path: Path) -> None:
    runs = runs_of(test, tmp_path)
    assert len(runs) >= 2
    for report in runs.values():
        assert report["calls"]["good"] > 0
        assert report["calls"]["wrong"] == report["calls"]["failed"] == 0


def test_a_rolling_restart_loses_nothing(tmp_path: Path) -> None:
    runs = runs_of("restart", tmp_path)
    assert set(runs) == {"gRPC", "JSON", "stream"}
    for report in runs.values():
        assert report["calls"]["good"] == sum(report["calls"].values()) >= 100


def test_a_server_that_fails_calls_fails_the_run(tmp_path: Path) -> None:
    (tmp_path / "barometer-load").symlink_to((BINARIES / "barometer-load").resolve())
    limited = tmp_path / "barometer"
    limited.write_text(f'#!/bin/sh\nexec "{BINARIES.resolve()}/barometer" "$@" --max-rows 10\n')
    limited.chmod(0o755)
    result = run(tmp_path, "echo", binaries=tmp_path)
    assert result.returncode == 1
    assert "echo: LIMIT_EXCEEDED" in result.stderr
