"""Runs load tests against servers of its own on loopback, and writes their figures and a plot.

The exit status is 1 if a call failed or an answer was wrong. A missed goal is only reported.
"""

import argparse
import json
import resource
import signal
import sys
from dataclasses import asdict
from pathlib import Path

import plot
from processes import LoadTestError, Processes, Report
from scenarios import SCENARIOS, Bench, Goal, Outcome

HEADINGS = [
    "Run",
    "Good/s",
    "p50 ms",
    "p99 ms",
    "p99.9 ms",
    "CPU µs/good",
    "Peak MiB",
    "Overloaded",
    "Unsent",
    "Wrong",
    "Failed",
]


def parse_arguments() -> argparse.Namespace:
    tests = "\n".join(f"  {name:19}{scenario.__doc__}" for name, scenario in SCENARIOS.items())
    parser = argparse.ArgumentParser(
        prog="loadtests/run",
        description=__doc__,
        epilog=f"tests:\n{tests}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("tests", nargs="*", metavar="TEST", help="default: all of them")
    parser.add_argument("--short", action="store_true", help="a few seconds each, for errors only")
    parser.add_argument("--out", type=Path, default=Path("target/load"), help="default: %(default)s")
    parser.add_argument(
        "--binaries",
        type=Path,
        default=Path("target/release"),
        help="the folder of barometer and barometer-load",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.tests if name not in SCENARIOS]:
        parser.error(f"there is no test {unknown[0]!r}; choose from {', '.join(SCENARIOS)}")
    return arguments


def row(name: str, report: Report) -> list[str]:
    latency, good = report["latency_ms"], report["calls"]["good"]
    return [
        name,
        f"{report['throughput']:,.{0 if report['throughput'] >= 10 else 2}f}",
        *(f"{latency[key]:,.2f}" if latency else "" for key in ("p50", "p99", "p999")),
        f"{report['cpu_seconds'] / good * 1e6:,.0f}" if good and "cpu_seconds" in report else "",
        f"{report['peak_mib']:,.0f}" if "peak_mib" in report else "",
        *(f"{report['calls'][kind]:,}" for kind in ("overloaded", "unsent", "wrong", "failed")),
    ]


def verdict(goal: Goal) -> str:
    bound = f"{'at most' if goal.is_ceiling else 'at least'} {goal.bound:g}"
    return f"{'met' if goal.is_met else 'MISSED'}: {goal.what} = {goal.value:.2f} ({bound})"


def show(outcome: Outcome, with_goals: bool) -> None:
    rows = [HEADINGS, *(row(name, report) for name, report in outcome.runs.items())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")
    for goal in outcome.goals if with_goals else []:
        print(verdict(goal))


def main() -> int:
    arguments = parse_arguments()
    # Unwinding is what ends the servers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # An open loop over HTTP/1.1 needs a connection for each call in flight.
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    arguments.out.mkdir(parents=True, exist_ok=True)

    errors: list[str] = []
    for name in arguments.tests or SCENARIOS:
        print(f"\n{name}: {SCENARIOS[name].__doc__}", flush=True)
        with Processes(arguments.binaries) as processes:
            bench = Bench(processes, arguments.short)
            try:
                outcome = SCENARIOS[name](bench)
            except (LoadTestError, OSError) as error:
                bench.errors.append(str(error))
            else:
                show(outcome, with_goals=not arguments.short)
                (arguments.out / f"{name}.json").write_text(json.dumps(asdict(outcome)))
        errors += [f"{name}: {error}" for error in bench.errors]

    results = [path for name in SCENARIOS if (path := arguments.out / f"{name}.json").exists()]
    if results:
        plot.draw(
            {path.stem: json.loads(path.read_text())["runs"] for path in results}, arguments.out / "load.png"
        )
        print(f"\nThe plot is {arguments.out / 'load.png'}")
    for message in errors:
        print(f"error: {message}", file=sys.stderr)
    return 1 if errors else 0


if __name__ == "__main__":
    sys.exit(main())
