"""Results as Markdown tables and as a chart."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean


@dataclass
class Row:
    label: str
    figures: dict[str, float]
    ratios: dict[str, float]


@dataclass
class Table:
    title: str
    unit: str
    # The ratio that the chart shows, if any.
    charted: str | None = None
    rows: list[Row] = field(default_factory=list)

    def add(self, label: str, figures: dict[str, float], ratios: dict[str, float]) -> None:
        self.rows.append(Row(label, figures, ratios))

    def markdown(self) -> str:
        figures = list(dict.fromkeys(name for row in self.rows for name in row.figures))
        ratios = {name: [row.ratios[name] for row in self.rows] for name in self.rows[0].ratios}
        lines = [["", *figures, *ratios], ["---", *["--:"] * (len(figures) + len(ratios))]]
        for row in self.rows:
            cells = [_figure(row.figures[name]) if name in row.figures else "" for name in figures]
            lines.append([row.label, *cells, *(f"{_figure(ratio)}x" for ratio in row.ratios.values())])
        if len(self.rows) > 1:
            means = (f"**{_figure(geometric_mean(column))}x**" for column in ratios.values())
            lines.append(["**geometric mean**", *[""] * len(figures), *means])
        body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"### {self.title}\n\n{self.unit}\n\n{body}"


def _figure(value: float) -> str:
    return f"{value:.2f}" if value < 10 else f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def draw(tables: list[Table], path: Path) -> None:
    """A panel of speed-ups for each charted table, losses in red."""
    import matplotlib
    from matplotlib.figure import Figure

    panels = [(table, table.charted) for table in tables if table.charted]
    if not panels:
        raise SystemExit("none of these sections has a chart")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "chart", "font.size": 8})
    figure = Figure(figsize=(11, 2.5 * len(panels)), layout="constrained")
    for axes, (table, ratio) in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True):
        rows = sorted(table.rows, key=lambda row: -row.ratios[ratio])
        values = [row.ratios[ratio] for row in rows]
        labels = [row.label.replace("_regression_extrapolation", "").strip("`") for row in rows]
        colours = ["#2a6fb0" if value >= 1 else "#c8442f" for value in values]
        axes.bar(labels, [value - 1 for value in values], bottom=1, color=colours)
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:g}x")
        axes.set_ylim(min(0.5, values[-1] / 1.2), max(4, values[0] * 1.2))
        axes.set_xticks(range(len(labels)), labels, rotation=55, ha="right", rotation_mode="anchor")
        axes.set_title(f"{table.title}: {ratio}, geometric mean {geometric_mean(values):.1f}x", loc="left")
        axes.margins(x=0.01)
        axes.grid(axis="y", linewidth=0.3)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else None)
