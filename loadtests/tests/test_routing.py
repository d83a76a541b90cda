"""The router's benchmark runs against the debug binary. Its figures do not count."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("BAROMETER_BIN", ROOT / "target" / "debug" / "barometer")


def test_each_request_is_judged_by_both_tables(tmp_path: Path) -> None:
    table, details = tmp_path / "costs.json", tmp_path / "details.jsonl"
    subprocess.run([BINARY, "calibrate", "--time-limit", "1s", "--out", table], check=True)
    flags = [
        "--barometer",
        BINARY,
        "--cost-table",
        table,
        "--details",
        details,
        "--requests=4",
        "--repeats=1",
    ]
    printed = subprocess.check_output([sys.executable, ROOT / "loadtests/routing/main.py", *flags], text=True)
    assert "| calibrate | all | 4 |" in printed and "| background | all | 4 |" in printed
    outcomes = [outcome for line in details.read_text().splitlines() for outcome in json.loads(line).values()]
    assert len(outcomes) == 8
    assert all(min(o["predicted"], o["actual"]) > 0 and o["regret"] >= 1 for o in outcomes)
