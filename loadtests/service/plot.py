"""One picture of the results, with a panel for each test."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from scenarios import Runs

PERCENTILES = {"p50": "p50", "p90": "p90", "p99": "p99", "p999": "p99.9"}
OUTCOMES = {
    "good": "tab:green",
    "overloaded": "tab:orange",
    "unsent": "lightgray",
    "failed": "tab:red",
    "wrong": "black",
}


def latencies(axes: Axes, runs: Runs) -> None:
    for name, report in runs.items():
        if (latency := report["latency_ms"]) and name != "the sweep" and "closed loop" not in name:
            axes.plot(
                list(PERCENTILES.values()), [latency[key] for key in PERCENTILES], marker="o", label=name
            )
    axes.set(yscale="log", ylabel="latency, ms")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="y", which="both", alpha=0.3)
    axes.legend(fontsize="small")


def throughputs(axes: Axes, runs: Runs) -> None:
    axes.bar_label(axes.bar(list(runs), [report["throughput"] for report in runs.values()]), fmt="{:,.0f}")
    axes.set(ylabel="good answers a second")
    axes.margins(y=0.1)


def flood(axes: Axes, runs: Runs) -> None:
    report = runs["five times that"]
    seconds = report["timeline"][: max(int(report["seconds"]), 1)]
    kinds = [kind for kind in OUTCOMES if report["calls"][kind]]
    counts = [[second[kind] for second in seconds] for kind in kinds]
    axes.stackplot(range(len(seconds)), counts, labels=kinds, colors=[OUTCOMES[kind] for kind in kinds])
    axes.axhline(runs["capacity"]["throughput"], color="black", linestyle="--", label="capacity")
    axes.set(xlabel="second", ylabel="calls")
    axes.legend(fontsize="small", loc="center right")


PANELS = {"peer": throughputs, "echo": throughputs, "overload": flood}


def draw(results: dict[str, Runs], path: Path) -> None:
    columns = min(len(results), 4)
    rows = -(-len(results) // columns)
    figure = Figure(figsize=(3.8 * columns, 3.2 * rows), layout="constrained")
    for place, (name, runs) in enumerate(results.items(), start=1):
        panel = PANELS.get(name.partition("-")[0], latencies)
        panel(figure.add_subplot(rows, columns, place, title=name), runs)
    figure.savefig(path, dpi=90)
