"""Rewrites prices.json and values.jsonl, which `engine/tests/engine/reference.rs` checks the engine against.

    pip install -r engine/tests/reference/requirements.txt
    python engine/tests/reference/generate.py

To stay small, a line holds each output at a sample of bars, and its count and sum over all of them.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cases
from markets import MARKETS
from series import Series, first_of

HERE = Path(__file__).parent
# As in reference.rs: the first two values, then every 41st.
LEADING, STRIDE = 2, 41
SOURCES = {"TA-Lib": cases.from_talib, "definition": cases.from_definitions}

# Once prices stand still, TA-Lib divides one rounding error by another here.
NOISY_IN_TALIB = {"halted": ("stochrsi",)}


def short(value: float) -> float | int:
    rounded = float(f"{value:.11e}")
    return int(rounded) if rounded.is_integer() else rounded


def digest(output: Series, noise: float) -> dict[str, Any]:
    values = [None if v is None or math.isnan(v) else float(v) if abs(v) > noise else 0.0 for v in output]
    first, valid = first_of(values), [value for value in values if value is not None]
    sample = values[first : first + LEADING] + values[first + LEADING :: STRIDE]
    return {
        "first": first,
        "count": len(valid),
        "sum": short(math.fsum(valid)),
        "sample": [None if value is None else short(value) for value in sample],
    }


def lines() -> Iterator[dict[str, Any]]:
    for name, market in MARKETS.items():
        for source, find in SOURCES.items():
            # What is left of a zero on flat prices is the reference's rounding: the engine must give 0.
            noise = 1e-9 if (name, source) == ("flat", "TA-Lib") else 1e-60
            for expression, result in find(market):
                if source == "TA-Lib" and expression.startswith(NOISY_IN_TALIB.get(name, ())):
                    continue
                outputs = [result] if len(result) == len(market["close"]) else result
                digests = [digest(output, noise) for output in outputs]
                yield {"expression": expression, "market": name, "source": source, "outputs": digests}


def main() -> None:
    compact = json.JSONEncoder(separators=(",", ":")).encode
    (HERE / "prices.json").write_text(compact(MARKETS) + "\n")
    (HERE / "values.jsonl").write_text("".join(compact(line) + "\n" for line in lines()))


if __name__ == "__main__":
    main()
