"""The load tests. Each starts its own servers, and returns its runs and how they compare with its goals."""

import json
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from processes import Processes, Report, Server, free_address

Runs = dict[str, Report]


@dataclass
class Goal:
    what: str
    value: float
    bound: float
    is_ceiling: bool = False

    @property
    def is_met(self) -> bool:
        return self.value <= self.bound if self.is_ceiling else self.value >= self.bound


@dataclass
class Outcome:
    runs: Runs = field(default_factory=dict)
    goals: list[Goal] = field(default_factory=list)


@dataclass
class Bench:
    processes: Processes
    short: bool
    """Small and brief enough for a debug build. The figures then mean nothing."""
    errors: list[str] = field(default_factory=list)
    """Of every run, including those that only warm up or find a capacity."""

    def barometer(self, cpus: Sequence[int] = ()) -> Server:
        """A server with the default settings that has finished measuring its own speed."""
        server = self.processes.barometer(cpus=cpus)
        if not self.short:
            server.wait_for(
                "/v1/backends", lambda body: json.loads(body)["cost_table"]["source"] == "background"
            )
        return server

    def size(self, full: int) -> str:
        return str(max(full // 50, 2) if self.short else full)

    def rounds(self, full: int) -> range:
        return range(1 if self.short else full)

    def duration(self, seconds: float) -> list[str]:
        return ["--duration", "300ms" if self.short else f"{seconds * 1000:.0f}ms"]

    def checked(self, report: Report) -> Report:
        self.errors += report["errors"] or ([] if report["calls"]["good"] else ["no call succeeded"])
        return report

    def closed_loop(
        self, server: Server, work: Sequence[str], concurrency: int, seconds: float, cpus: Sequence[int] = ()
    ) -> Report:
        return self._run(server, work, ["--concurrency", str(concurrency), *self.duration(seconds)], cpus)

    def open_loop(
        self, server: Server, work: Sequence[str], rate: float, seconds: float, cpus: Sequence[int] = ()
    ) -> Report:
        return self._run(server, work, ["--rate", f"{max(rate, 1):.0f}", *self.duration(seconds)], cpus)

    def _run(self, server: Server, work: Sequence[str], pace: list[str], cpus: Sequence[int]) -> Report:
        cpu_before = server.cpu_seconds()
        report = self.processes.load(server, work, *pace, cpus=cpus).report()
        return self.checked(
            report | {"peak_mib": server.peak_mib(), "cpu_seconds": server.cpu_seconds() - cpu_before}
        )


def workloads(bench: Bench) -> Outcome:
    """Each kind of call at a fixed rate: half of what a closed loop reaches."""
    outcome = Outcome()
    for name, work in {
        "gRPC": ["grpc"],
        "JSON": ["json"],
        "sweep": ["sweep", "--bars", bench.size(5_000), "--periods", "50"],
        "stream": ["stream", "--bars", bench.size(10_000), "--streams", bench.size(200)],
    }.items():
        server = bench.barometer()
        capacity = outcome.runs[f"{name}, closed loop"] = bench.closed_loop(server, work, 32, 3)
        outcome.runs[f"{name}, half of that"] = bench.open_loop(server, work, capacity["throughput"] / 2, 10)
        server.stop()
    return outcome


def peer(bench: Bench) -> Outcome:
    """Small requests, against FastAPI with orjson and TA-Lib, and a gRPC server that computes nothing."""
    barometer, fastapi = bench.barometer(), bench.processes.fastapi()
    mirror, grpc = bench.processes.echo("--inputs", "1"), ["grpc", "--connections", "2"]
    contenders = {
        "FastAPI": lambda: bench.closed_loop(fastapi, ["json", "--peer"], 64, 3),
        "JSON": lambda: bench.closed_loop(barometer, ["json"], 64, 3),
        "gRPC": lambda: bench.closed_loop(barometer, grpc, 64, 3),
        "gRPC echo": lambda: bench.closed_loop(mirror, [*grpc, "--inputs", "1"], 64, 3),
    }
    runs = _median_rounds(bench.rounds(5), contenders, lambda report: report["throughput"])
    goals = [
        Goal(
            f"{name} calls / FastAPI's",
            _ratio(runs[name]["throughput"], runs["FastAPI"]["throughput"]),
            least,
        )
        for name, least in [("JSON", 2), ("gRPC", 4)]
    ]
    return Outcome(runs, goals)


def echo(bench: Bench) -> Outcome:
    """A million bars of adx, against a server that only moves the same bytes."""
    question = ["--indicator", "adx", "--bars", bench.size(1_000_000), "--inputs", "1"]
    barometer, mirror = bench.barometer(), bench.processes.echo(*question)
    work = ["grpc", "--connections", "1", *question]
    contenders = {
        "echo": lambda: bench.closed_loop(mirror, work, 1, 2),
        "adx": lambda: bench.closed_loop(barometer, work, 1, 2),
    }
    runs = _median_rounds(bench.rounds(5), contenders, lambda report: _latency(report, "p50"))
    ratio = _ratio(_latency(runs["adx"], "p50"), _latency(runs["echo"], "p50"))
    return Outcome(runs, [Goal("p50 of a million bars / the echo's", ratio, 1.3, is_ceiling=True)])


def _overload(bench: Bench, work: Sequence[str]) -> Outcome:
    # On shared CPUs, the generator's fivefold effort would itself take the server's capacity away.
    cpus = sorted(os.sched_getaffinity(0))
    theirs, ours = cpus[: len(cpus) // 2], cpus[len(cpus) // 2 :]
    work = [*work, "--threads", str(len(ours))]
    server = bench.barometer(theirs)
    calm = bench.closed_loop(server, work, 8, 10, ours)
    flood = bench.open_loop(server, work, 5 * calm["throughput"], 60, ours)
    after = bench.closed_loop(server, work, 8, 10, ours)
    # A shared machine's speed drifts within the minute.
    capacity = (calm["throughput"] + after["throughput"]) / 2
    sent = sum(flood["calls"].values()) - flood["calls"]["unsent"]
    goals = [
        Goal("calls sent / capacity", _ratio(sent / flood["seconds"], calm["throughput"]), 4.95),
        Goal("good answers / capacity", _ratio(flood["throughput"], capacity), 0.8),
    ]
    return Outcome({"capacity": calm, "five times that": flood, "capacity afterwards": after}, goals)


def overload_sweeps(bench: Bench) -> Outcome:
    """Sweeps at five times the capacity, for a minute."""
    return _overload(
        bench, ["sweep", "--bars", bench.size(5_000), "--periods", bench.size(1_000), "--tail", "1"]
    )


def overload_computes(bench: Bench) -> Outcome:
    """Computes at five times the capacity, for a minute."""
    indicators = [
        f"--indicator={name}({period})" for name in ("cci", "median") for period in range(20, 100, 8)
    ]
    return _overload(bench, ["grpc", "--bars", bench.size(5_000), "--tail", "100", *indicators])


def overload_json(bench: Bench) -> Outcome:
    """Small JSON requests at five times the capacity, for a minute."""
    return _overload(bench, ["json"])


def fairness(bench: Bench) -> Outcome:
    """Small calls and stream messages, alone and beside a sweep that uses every core."""
    server = bench.barometer()
    sweep = [
        "sweep",
        "--bars",
        bench.size(1_000_000),
        "--periods",
        bench.size(5_000),
        "--tail",
        "1",
        "--inputs",
        "1",
    ]
    small = {"gRPC": ["grpc"], "stream": ["stream", "--bars", bench.size(10_000), "--streams", "10"]}
    rate = int(bench.size(1_000))

    def measure(work: Sequence[str]) -> Report:
        rounds = {"": lambda: bench.open_loop(server, work, rate, 4)}
        return _median_rounds(bench.rounds(3), rounds, lambda report: _latency(report, "p99"))[""]

    outcome = Outcome({f"{name} alone": measure(work) for name, work in small.items()})
    sweeping = bench.processes.load(
        server, sweep, "--concurrency", "1", "--duration", "2m", "--timeout", "2m"
    )
    outcome.runs |= {f"{name} beside a sweep": measure(work) for name, work in small.items()}
    outcome.runs["the sweep"] = bench.checked(sweeping.stop())
    for name in small:
        alone, beside = (
            _latency(outcome.runs[f"{name} {when}"], "p99") for when in ("alone", "beside a sweep")
        )
        outcome.goals.append(
            Goal(f"{name} p99 beside a sweep / alone", _ratio(beside, alone), 5, is_ceiling=True)
        )
    return outcome


def restart(bench: Bench) -> Outcome:
    """Two replicas behind haproxy, restarted in turn under load."""

    def replica(address: str) -> Server:
        return bench.processes.barometer("--drain-delay", "3s", address=address)

    replicas = [replica(free_address()) for _ in range(2)]
    proxy = bench.processes.haproxy(*replicas)
    rate = "25" if bench.short else "1000"
    # The streams' series outlast the run, so each stream that ends well has been resumed, not begun again.
    works = {"gRPC": ["grpc"], "JSON": ["json"], "stream": ["stream", "--streams", "20", "--bars", "10000"]}
    loads = {
        name: bench.processes.load(proxy, work, "--rate", rate, "--duration", "3m")
        for name, work in works.items()
    }
    for _ in bench.rounds(5):
        for index, old in enumerate(replicas):
            time.sleep(0.5)
            old.stop()
            replicas[index] = replica(old.address)
            proxy.wait_for("/both-ready")
    time.sleep(1)
    runs = {name: bench.checked(load.stop()) for name, load in loads.items()}
    lost = sum(sum(report["calls"].values()) - report["calls"]["good"] for report in runs.values())
    return Outcome(runs, [Goal("calls and messages without a right answer", lost, 0, is_ceiling=True)])


def _median_rounds(
    rounds: range, contenders: dict[str, Callable[[], Report]], by: Callable[[Report], float]
) -> Runs:
    """The contenders take turns, so that a noisy moment does not fall on one alone."""
    results = [{name: run() for name, run in contenders.items()} for _ in rounds]
    return {
        name: sorted((result[name] for result in results), key=by)[len(results) // 2] for name in contenders
    }


def _latency(report: Report, percentile: str) -> float:
    return float(report["latency_ms"][percentile]) if report["latency_ms"] else float("nan")


def _ratio(value: float, baseline: float) -> float:
    return value / baseline if baseline else float("nan")


SCENARIOS: dict[str, Callable[[Bench], Outcome]] = {
    scenario.__name__.replace("_", "-"): scenario
    for scenario in (
        workloads,
        peer,
        echo,
        overload_sweeps,
        overload_computes,
        overload_json,
        fairness,
        restart,
    )
}
