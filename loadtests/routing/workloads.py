"""Random requests on made-up prices: other sizes, parameters and mixtures than calibration times."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

Entry = dict[str, Any]
MOST_ROWS = 1_000_000
MOST_SWEPT_VALUES = 10_000_000


@dataclass
class Workload:
    kind: str
    request: dict[str, Any]
    table: pa.Table


class Workloads:
    def __init__(self, catalogue: list[Entry], seed: int) -> None:
        self.catalogue = catalogue
        self.random = random.Random(seed)
        noise = np.random.default_rng(seed).random((4, MOST_ROWS + 1))
        path = 100 + 40 * np.sin(np.cumsum(noise[0] - 0.5) / 30)
        open_, close = path[:-1], path[1:]
        high, low = np.maximum(open_, close) + noise[1, 1:], np.minimum(open_, close) - noise[2, 1:]
        volume = np.ceil(1e4 * noise[3, 1:])
        self.prices = pa.table({"open": open_, "high": high, "low": low, "close": close, "volume": volume})

    def draw(self) -> Workload:
        """Some break a constraint between parameters, and the server refuses them."""
        return self.random.choice([self.single, self.mixture, self.group, self.sweep])()

    def single(self) -> Workload:
        request = {"indicators": [self.call(self.pick())]}
        return Workload("one indicator", request, self.prices[: self.between(200, MOST_ROWS)])

    def mixture(self) -> Workload:
        expressions = [self.formula() for _ in range(self.random.randint(2, 5))]
        return Workload(
            "formulas", {"indicators": expressions}, self.prices[: self.between(200, MOST_ROWS // 4)]
        )

    def group(self) -> Workload:
        series = self.between(4, 2000)
        bars = self.between(100, MOST_ROWS // series)
        each = np.arange(series, dtype=np.int32)
        numbers = np.tile(each, bars) if self.random.random() < 1 / 3 else np.repeat(each, bars)
        symbols = pa.DictionaryArray.from_arrays(numbers, [f"S{number}" for number in range(series)])
        options = self.random.choice([{}, {"tail": 1}])
        request = {"indicators": [self.call(self.pick())], "options": options}
        return Workload("many series", request, self.prices[: series * bars].append_column("symbol", symbols))

    def sweep(self) -> Workload:
        entry = self.random.choice([entry for entry in self.catalogue if periods(entry)])
        period, count = self.random.choice(periods(entry)), self.between(4, 400)
        start = max(period["min"], period["default"] // 2)
        grid = {period["name"]: {"start": start, "end": start + count - 1, "step": 1}}
        options = self.random.choice([{}, {"tail": 1}, {"summary": ["mean", "std"]}, {"summary": ["last"]}])
        request = {"indicator": f"{entry['name']}()", "grid": grid, "options": options}
        most = MOST_SWEPT_VALUES // (1 if options else 5) // count
        return Workload("sweep", request, self.prices[: self.between(300, min(most, MOST_ROWS))])

    def formula(self) -> str:
        entry = self.pick()
        operand = self.call(entry) + (f".{entry['outputs'][0]}" if len(entry["outputs"]) > 1 else "")
        forms = ["{}", "{}", "close / {} - 1", "ema({}, 9)", "crossover({}, sma(50))"]
        return self.random.choice(forms).format(operand)

    def pick(self) -> Entry:
        return self.random.choice(self.catalogue)

    def call(self, entry: Entry) -> str:
        scale = self.between(5, 40) / 10
        arguments = [f"{p['name']}={max(p['min'], round(p['default'] * scale))}" for p in periods(entry)]
        return f"{entry['name']}({', '.join(arguments)})"

    def between(self, low: int, high: int) -> int:
        """Evenly on a logarithmic scale."""
        return round(math.exp(self.random.uniform(math.log(low), math.log(high))))


def periods(entry: Entry) -> list[Entry]:
    return [param for param in entry["params"] if param["type"] == "integer" and param.get("max") is None]
