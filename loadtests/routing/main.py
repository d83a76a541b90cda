"""Measures the router on requests that calibration did not see, against idle servers on loopback.

Goals: the predicted time is within 2x of the actual for nine requests in ten, and the chosen route is
within 20% of the best. Servers with distorted cost tables take each request down the other routes.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any
from urllib.request import ProxyHandler, build_opener

import pyarrow as pa
from pyarrow import flight
from workloads import Workload, Workloads

Json = dict[str, Any]
ROOT = Path(__file__).resolve().parents[2]

# What the times on one thread, and on several, are multiplied by to force a route.
DISTORTIONS = {"inline": (1e-6, 1.0), "one thread": (1e3, 1e5), "shared": (1e3, 1e1)}


class Server:
    def __init__(self, cleanup: ExitStack, binary: Path, table: Path | None) -> None:
        command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--log", "warn"]
        command += ["--cost-table", str(table)] if table else []
        process = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        cleanup.callback(process.kill)
        assert process.stdout is not None
        self.url = process.stdout.readline().split()[-1]
        address = self.url.replace("http", "grpc")
        self.client = flight.connect(address, generic_options=[("grpc.enable_http_proxy", 0)])

    def get(self, path: str) -> Any:
        with build_opener(ProxyHandler({})).open(self.url + path) as reply:
            return json.load(reply)

    def wait_for_calibration(self) -> None:
        for _ in range(240):
            if self.get("/v1/backends")["cost_table"]["source"] == "background":
                return
            time.sleep(0.5)
        raise SystemExit("the server never calibrated")

    def route(self, workload: Workload) -> Any:
        descriptor = flight.FlightDescriptor.for_command(json.dumps(workload.request))
        writer, reader = self.client.do_exchange(descriptor)
        with writer:
            writer.begin(workload.table.schema)
            writer.write_table(workload.table, max_chunksize=1 << 20)
            writer.done_writing()
            metadata = [chunk.app_metadata for chunk in reader]
        return json.loads(metadata[-1].to_pybytes())["meta"]["route"]


@dataclass
class Outcome:
    workload: str
    kind: str
    route: str
    predicted: float
    actual: float
    # The chosen route's time over the best route's, with the wait for a thread.
    regret: float


def distorted(table: Json, one_thread: float, shared: float) -> Json:
    def scaled(entry: Json) -> Json:
        factor = one_thread if entry["threads"] == 1 else shared
        return entry | {"seconds": {name: taken * factor for name, taken in entry["seconds"].items()}}

    table = table | {"cold_seconds": {"compute": 0, "sweep": 0}}
    return table | {"measurements": [scaled(m) for m in table["measurements"] if m["backend"] != "cuda"]}


def label(route: Json) -> str:
    return f"{route['name']} x{route['threads']}"


def measure(
    workload: Workload, judged: dict[str, Server], forced: list[Server], repeats: int
) -> dict[str, Outcome]:
    replies = defaultdict(list)
    for _ in range(repeats):
        for server in [*judged.values(), *forced]:
            replies[server].append(server.route(workload))
    times = defaultdict(list)
    for route in (route for routes in replies.values() for route in routes):
        times[label(route)].append(route["queued_seconds"] + route["actual_seconds"])
    best = min(map(median, times.values()))

    def outcome(routes: list[Json]) -> Outcome:
        chosen = label(routes[-1])
        return Outcome(
            f"{workload.table.num_rows} rows: {json.dumps(workload.request)}",
            workload.kind,
            chosen,
            routes[-1]["predicted_seconds"],
            median(route["actual_seconds"] for route in routes),
            median(times[chosen]) / best,
        )

    return {name: outcome(replies[server]) for name, server in judged.items()}


def report(results: list[dict[str, Outcome]]) -> None:
    print("| Table | Requests | Count | Within 2x | Actual / predicted | Within 20% of the best | Worst |")
    print("|---|---|---|---|---|---|---|")
    for table in results[0]:
        outcomes = [result[table] for result in results]
        for kind in [*sorted({outcome.kind for outcome in outcomes}), "all"]:
            some = [outcome for outcome in outcomes if kind in (outcome.kind, "all")]
            errors, regrets = [o.actual / o.predicted for o in some], [o.regret for o in some]
            near = sum(0.5 <= error <= 2 for error in errors) / len(some)
            good = sum(regret <= 1.2 for regret in regrets) / len(some)
            cells = f"{len(some)} | {near:.0%} | {median(errors):.2f} | {good:.0%} | {max(regrets):.2f}x"
            print(f"| {table} | {kind} | {cells} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    release = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "barometer"
    parser.add_argument("--barometer", type=Path, default=release, help="the binary (default: the release)")
    parser.add_argument("--cost-table", type=Path, help="a table of this machine (default: calibrate now)")
    parser.add_argument("--requests", type=int, default=200, help="how many to draw (default 200)")
    parser.add_argument("--repeats", type=int, default=3, help="calls of each to each server (default 3)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--details", type=Path, help="a file for each request's outcome, as JSON lines")
    options = parser.parse_args()
    if min(options.requests, options.repeats) < 1:
        parser.error("--requests and --repeats must be at least 1")

    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        table = options.cost_table or folder / "costs.json"
        if not options.cost_table:
            subprocess.run([options.barometer, "calibrate", "--out", table], check=True)
        background = Server(cleanup, options.barometer, None)
        background.wait_for_calibration()
        judged = {"calibrate": Server(cleanup, options.barometer, table), "background": background}
        forced = []
        for name, factors in DISTORTIONS.items():
            (folder / name).write_text(json.dumps(distorted(json.loads(table.read_text()), *factors)))
            forced.append(Server(cleanup, options.barometer, folder / name))

        workloads = Workloads(background.get("/v1/indicators")["indicators"], options.seed)
        results: list[dict[str, Outcome]] = []
        refused = 0
        while len(results) < options.requests:
            try:
                results.append(measure(workloads.draw(), judged, forced, options.repeats))
            except pa.ArrowInvalid:
                refused += 1
                if refused > 10 + options.requests // 4:
                    raise
    report(results)
    if options.details:
        lines = (json.dumps({name: vars(outcome) for name, outcome in result.items()}) for result in results)
        options.details.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
