"""How each side is timed. A contender is a function that takes a turn and gives its best nanoseconds."""

from __future__ import annotations

import ctypes
import json
import os
import platform
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import market
import pyarrow as pa
from market import Bars
from wheels import Call

Contender = Callable[[], float]

TURN_SECONDS = 0.03


def race(contenders: Mapping[str, Contender], rounds: int) -> dict[str, float]:
    """Alternates, so that a busy moment of the machine does not fall on one contender alone."""
    turns = [{name: turn() for name, turn in contenders.items()} for _ in range(rounds)]
    return {name: min(turn[name] for turn in turns) for name in contenders}


def keep_freed_memory() -> None:
    """Spares the wheels the page faults that glibc causes by handing each freed result to the kernel."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        libc = ctypes.CDLL(None)
        libc.mallopt(trim_threshold, 1 << 30)
        libc.mallopt(mmap_threshold, 32 << 20)


def wheel(forms: Sequence[Call], values: int) -> Contender:
    """The fastest of a wheel's call forms, per value."""
    return lambda: min(_best_nanoseconds(form) for form in forms) / values


def _best_nanoseconds(call: Call) -> float:
    def once(repeats: int) -> float:
        started = time.perf_counter_ns()
        for _ in range(repeats):
            call()
        return (time.perf_counter_ns() - started) / repeats

    deadline = time.perf_counter() + TURN_SECONDS
    best = once(1)
    # Short calls are timed in groups, so that reading the clock is not charged to them.
    repeats = max(1, int(100_000 / best))
    while time.perf_counter() < deadline:
        best = min(best, once(repeats))
    return best


class Barometer:
    """Runs `barometer bench`, which times whole engine calls on a parsed file."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self._binary = binary
        self._folder = folder
        self._files = 0
        self._probe = self.file(market.moving(100))
        self.backend: str = json.loads(subprocess.check_output(self.command(self._probe, "mom")))["backend"]

    def has(self, backend: str) -> bool:
        command = self.command(self._probe, "mom", "--backend", backend)
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    def file(self, columns: Mapping[str, object]) -> Path:
        self._files += 1
        path = self._folder / f"{self._files}.arrow"
        table = pa.table(dict(columns))
        with pa.ipc.new_stream(path, table.schema) as writer:
            writer.write_table(table)
        return path

    def command(self, file: Path, expression: str, *flags: str, threads: int = 1) -> list[str]:
        timing = ["--threads", str(threads), "--seconds", str(TURN_SECONDS), "--json"]
        return [str(self._binary), "bench", str(file), "-i", expression, *timing, *flags]

    def contender(self, file: Path, expression: str, *flags: str, threads: int = 1) -> Contender:
        command = self.command(file, expression, *flags, threads=threads)
        return lambda: finish(start(command))


def start(command: list[str]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(command, stdout=subprocess.PIPE)


def finish(process: subprocess.Popen[bytes]) -> float:
    """The nanoseconds per value that a started benchmark reports."""
    output, _ = process.communicate()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return float(json.loads(output)["ns_per_value"])


def peak_bytes(command: list[str]) -> int:
    """The most memory that a command holds, as Linux reports it while the command runs."""
    process, peak = start(command), 0
    while process.poll() is None:
        # A child's `ru_maxrss` would not do: it starts from the size of this process.
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                peak = int(line.split()[1]) * 1024
        time.sleep(0.002)
    finish(process)
    return peak


class Crate:
    """The vector-ta crate with its AVX kernels, which the wheel lacks."""

    def __init__(self, target: Path, folder: Path) -> None:
        unstable = {"RUSTC_BOOTSTRAP": "1", "RUSTFLAGS": "-Zcrate-attr=feature(likely_unlikely)"}
        build = ["cargo", "build", "--release", "--target-dir", str(target)]
        subprocess.run(build, cwd=Path(__file__).parent / "crate", env=os.environ | unstable, check=True)
        self._binary = target / "release" / "time-vector-ta"
        self._folder = folder

    def contender(self, bars: Bars, name: str) -> Contender:
        path = self._folder / f"{len(bars['close'])}.f64"
        if not path.exists():
            path.write_bytes(b"".join(bars[c].tobytes() for c in ("high", "low", "close", "volume")))
        return lambda: finish(start([str(self._binary), str(path), name, str(TURN_SECONDS)]))
