"""The benchmark against other libraries, on the debug binary: that it runs counts, and speed does not."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("BAROMETER_BIN", ROOT / "target" / "debug" / "barometer")


def compare(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, ROOT / "loadtests" / "peers" / "compare.py", "--barometer", BINARY]
    return subprocess.run([*command, "--rounds", "1", *arguments], capture_output=True, text=True)


def rows(*arguments: str | Path) -> list[str]:
    result = compare(*arguments)
    assert result.returncode == 0, result.stderr
    return re.findall(r"^\| `(\w+)` \| \d.*x \|$", result.stdout, re.MULTILINE)


def test_every_core_indicator_is_timed_beside_its_peers() -> None:
    assert len(set(rows("short"))) == 21


def test_a_subset_is_tabled_and_charted(tmp_path: Path) -> None:
    chart = tmp_path / "chart.svg"
    assert rows("core", "sweeps", "everyday", "--only", "mom,rsi", "--chart", chart) == ["mom", "mom", "rsi"]
    assert chart.read_text().count("geometric mean") == 3


def test_an_unknown_indicator_is_named() -> None:
    result = compare("--only", "rsi,rsj")
    assert result.returncode == 2
    assert "no indicator rsj" in result.stderr
