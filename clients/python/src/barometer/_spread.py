"""Runs a sweep: whole on one replica, or in parts on all of them."""

import queue
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from tqdm import tqdm

from . import _grid
from ._cancellation import Cancellation
from ._errors import DataWarning, InvalidParameterError
from ._exchange import Reply, exchange
from ._merge import merge
from ._replicas import Replicas

# Bars times combinations. Below this, sending the table again costs more than the sharing saves.
_LARGE = 5_000_000
# More parts than replicas, so that one that is faster or got the shorter periods takes more.
_PARTS_PER_REPLICA = 2
# Past this no server takes the grid, and it says so best when it sees all of it.
_MOST_COMBINATIONS = 1 << 32
_NONE_VALID = "no combination is valid: "
_BAR_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {n:.0f}/{total:.0f} combinations [{elapsed}<{remaining}]"


def run_sweep(
    replicas: Replicas,
    table: pa.Table,
    indicator: str,
    grid: _grid.Grid,
    options: dict[str, Any],
    progress: bool | None,
    cancellation: Cancellation,
) -> Reply:
    size = _grid.size(grid)
    spread = len(replicas.all) > 1 and size * table.num_rows >= _LARGE and size <= _MOST_COMBINATIONS
    parts = _grid.split(grid, _PARTS_PER_REPLICA * len(replicas.all)) if spread else [grid]
    with _progress(indicator, [_grid.size(part) for part in parts], progress) as bar:
        job = _Job(replicas, table, indicator, options, parts, bar)
        if len(parts) == 1:
            return job.run(0, None, cancellation)
        return job.run_everywhere(cancellation)


class _Progress:
    def __init__(self, bar: Any, sizes: Sequence[int]) -> None:
        self._bar, self._sizes = bar, sizes
        self._done = [0.0] * len(sizes)
        self._lock = threading.Lock()

    def report(self, part: int, fraction: float) -> None:
        with self._lock:
            self._done[part] = fraction * self._sizes[part]
            self._bar.update(int(sum(self._done)) - self._bar.n)


@contextmanager
def _progress(title: str, sizes: Sequence[int], wanted: bool | None) -> Iterator[_Progress]:
    """Unless told, the bar shows only where someone watches, and only if the sweep is slow."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    with tqdm(
        desc=title if len(title) <= 30 else title[:27] + "...",
        total=max(1, min(sum(sizes), _MOST_COMBINATIONS)),
        bar_format=_BAR_FORMAT,
        disable=not (watched if wanted is None else wanted),
        delay=0 if wanted else 1,
    ) as bar:
        yield _Progress(bar, sizes)


@dataclass
class _Job:
    replicas: Replicas
    table: pa.Table
    indicator: str
    options: dict[str, Any]
    parts: list[_grid.Grid]
    progress: _Progress

    def run(self, part: int, first: int | None, cancellation: Cancellation) -> Reply:
        command = {
            "indicator": self.indicator,
            "grid": _grid.to_json(self.parts[part]),
            "options": self.options,
        }

        def report(fraction: float) -> None:
            self.progress.report(part, fraction)

        return self.replicas.attempt(
            lambda replica: exchange(replica, command, self.table, cancellation, report), cancellation, first
        )

    def run_everywhere(self, cancellation: Cancellation) -> Reply:
        """Each replica starts on a part of its own, and then takes the next that is free."""
        workers = min(len(self.replicas.all), len(self.parts))
        waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
        for part in range(workers, len(self.parts)):
            waiting.put(part)
        outcomes: dict[int, Reply | InvalidParameterError] = {}
        stop = Cancellation()

        def work(replica: int) -> None:
            part = replica
            with suppress(queue.Empty):
                while True:
                    outcomes[part] = self._run_or_skip(part, replica, stop)
                    part = waiting.get_nowait()

        with ThreadPoolExecutor(workers, "barometer-sweep") as pool, cancellation.calls(stop.cancel):
            try:
                for finished in as_completed([pool.submit(work, replica) for replica in range(workers)]):
                    finished.result()
            finally:
                stop.cancel()
        return self._join([outcomes[part] for part in range(len(self.parts))])

    def _run_or_skip(self, part: int, replica: int, stop: Cancellation) -> Reply | InvalidParameterError:
        """Every combination of a part may break a constraint, though the grid as a whole is fine."""
        try:
            return self.run(part, replica, stop)
        except InvalidParameterError as error:
            if error.field != "grid" or not str(error).startswith(_NONE_VALID):
                raise
            self.progress.report(part, 1)
            return error

    def _join(self, outcomes: list[Reply | InvalidParameterError]) -> Reply:
        replies = [outcome for outcome in outcomes if isinstance(outcome, Reply)]
        if not replies and isinstance(outcomes[0], InvalidParameterError):
            raise outcomes[0]
        found: list[DataWarning] = []
        for part, outcome in zip(self.parts, outcomes, strict=True):
            found += outcome.warnings if isinstance(outcome, Reply) else [_skipped(outcome, _grid.size(part))]
        return merge(replies, found, self.table, list(self.parts[0]), self.options)


def _skipped(error: InvalidParameterError, count: int) -> DataWarning:
    detail = f"{count} combinations were left out: {str(error).removeprefix(_NONE_VALID)}"
    return DataWarning(detail, "SKIPPED_COMBINATIONS", count=count)
