"""Measures Barometer beside other indicator libraries, on the same made-up prices and one thread.

Prints Markdown tables. Contenders take turns, and each keeps its best time.
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import report
from contenders import Barometer, Crate, keep_freed_memory
from sections import SECTIONS, Setup
from wheels import CORE, EVERYDAY

ROOT = Path(__file__).resolve().parents[2]
WHEELS = ("vector-ta", "ta-lib", "newtulipy", "wickra")


def arguments() -> argparse.Namespace:
    sections = "\n".join(f"  {name:10}{section.__doc__}" for name, section in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="loadtests/peers/run",
        description=f"{__doc__}\nsections:\n{sections}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="default: all")
    parser.add_argument("--only", type=lambda names: names.split(","), help="indicators, such as adx,rsi")
    parser.add_argument("--rounds", type=int, default=2, help="turns that each contender takes (default 2)")
    parser.add_argument("--barometer", type=Path, help="the binary (default: build the release)")
    parser.add_argument("--chart", type=Path, help="where to draw the speed-ups, as .svg or .png")
    parser.add_argument("--crate", action="store_true", help="add the vector-ta crate (builds for minutes)")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {min(unknown)}: choose from {', '.join(SECTIONS)}")
    if unknown := set(options.only or ()) - {*CORE, *EVERYDAY}:
        parser.error(f"no indicator {min(unknown)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def release_binary() -> Path:
    subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "barometer"


def processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.machine()


def main() -> None:
    options = arguments()
    os.environ["RAYON_NUM_THREADS"] = "1"  # VectorTA's batch calls would take every core.
    keep_freed_memory()
    tables = []
    with tempfile.TemporaryDirectory() as folder:
        ours = Barometer(options.barometer or release_binary(), Path(folder))
        crate = Crate(ROOT / "target" / "peers" / "crate", Path(folder)) if options.crate else None
        setup = Setup(ours, crate, options.rounds, options.only)
        peers = ", ".join(f"{name} {version(name)}" for name in WHEELS)
        print(f"{processor()}, {os.cpu_count()} cores, backend `{ours.backend}`. Peers: {peers}.\n")
        for name in options.sections or SECTIONS:
            started = time.monotonic()
            for table in SECTIONS[name](setup):
                if table.rows:
                    print(table.markdown(), flush=True)
                    tables.append(table)
            print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
    if options.chart:
        report.draw(tables, options.chart)


if __name__ == "__main__":
    main()
