"""Figures as Markdown tables and as a chart, and their place in docs/performance.md."""

import importlib.metadata
import os
import platform
import re
import sqlite3
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from benchmarks.measure import Figure

DOCS = Path(__file__).parents[1] / "docs"
_PACKAGES = ("numpy", "pyarrow", "scipy", "igraph", "networkit", "networkx", "kuzu", "pandana")
_CHARTED = (
    "SciPy",
    "igraph",
    "sqlite3 shell",
    "Kuzu",
    "Kuzu query",
    "NumPy and SciPy script",
    "pandana",
)


def heading(section: str, targets: bool = True) -> str:
    """The manual gets the figures without the `targets`."""
    if section == "classes":
        return _row(["Class: graphs", "Fitted exponent", "Bound"], [""], targets) + _rule(
            "lrr", "l", targets
        )
    columns = ["Work", "Ours", "Peer", "Theirs", "Ratio", "Peak MB, ours / theirs"]
    return _row(columns, ["Must", "Aim", ""], targets) + _rule("lrlrrr", "rrl", targets)


def line(figure: Figure, targets: bool = True) -> str:
    verdict = "**miss**" if figure.missed else ""
    if figure.unit == "exponent":
        return _row([figure.work, f"{figure.ours:.2f}", f"{figure.aim:g}"], [verdict], targets)
    cells = [
        figure.work,
        _amount(figure.ours, figure.unit),
        figure.peer or "",
        _amount(figure.theirs, figure.unit),
        _ratio(figure.ratio if figure.theirs else None),
        " / ".join(f"{peak:,.0f}" for peak in figure.memory),
    ]
    return _row(cells, [_ratio(figure.must), _ratio(figure.aim), verdict], targets)


def _row(cells: list[str], of_targets: list[str], targets: bool) -> str:
    return f"| {' | '.join(cells + of_targets * targets)} |"


def _rule(sides: str, of_targets: str, targets: bool) -> str:
    return "\n|" + "".join(
        "---|" if side == "l" else "--:|" for side in sides + of_targets * targets
    )


def _amount(value: float | None, unit: str) -> str:
    if value is None:
        return ""
    if unit != "s":
        return f"{value:,.0f} {unit}" if unit else f"{value:.4f}"
    scale, name = next(
        u for u in ((1, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")) if value * u[0] >= 1
    )
    return f"{value * scale:.3g} {name}"


def _ratio(value: float | None) -> str:
    if value is None:
        return ""
    return (
        f"1/{1 / value:,.0f}"
        if value < 0.02
        else f"{value:,.0f}"
        if value >= 20
        else f"{value:.2f}"
    )


def machine() -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in _PACKAGES)
    return (
        f"{os.cpu_count()} cores of {model[1] if model else platform.processor()}, "
        f"{memory:.0f} GB, {platform.system()}. Python {platform.python_version()}, "
        f"SQLite {sqlite3.sqlite_version}, {versions}."
    )


def publish(section: str, figures: Sequence[Figure]) -> None:
    """Rewrite the section's table, if the page has one, and draw the chart from all its tables."""
    page = DOCS / "performance.md"
    text = page.read_text(encoding="utf-8")
    if f"<!-- {section} -->" not in text:
        return
    table = [heading(section, targets=False), *(line(figure, targets=False) for figure in figures)]
    for name, part in ((section, "\n".join(table)), ("machine", machine())):
        before, opening, rest = text.partition(f"<!-- {name} -->\n")
        text = f"{before}{opening}\n{part}\n\n{rest[rest.index('<!-- end -->') :]}"
    page.write_text(text, encoding="utf-8")
    rows = [row.replace("`", "").split(" | ") for row in re.findall(r"(?m)^\| (.*)", text)]
    charted = [row for row in rows if len(row) > 4 and row[2] in _CHARTED]
    _chart({f"{row[0]} / {row[2]}": float(Fraction(row[4])) for row in charted})


def _chart(ratios: Mapping[str, float]) -> None:
    from matplotlib.figure import Figure as Picture

    picture = Picture((8, 0.2 * len(ratios) + 1), layout="constrained")
    axes, values = picture.subplots(), list(ratios.values())
    colours = ["#0072b2" if ratio <= 1 else "#d55e00" for ratio in values]
    bars = axes.barh(list(ratios), [ratio - 1 for ratio in values], 0.7, 1, color=colours)
    axes.bar_label(bars, [f"{ratio:.2f}" for ratio in values], padding=2, fontsize=7)
    axes.tick_params(axis="y", labelsize=8)
    axes.set(xscale="log", xlabel="our time over the peer's (below 1, we win)")
    axes.set(xlim=(min(values) / 1.6, max(values) * 1.6), ylim=(len(values), -1))
    axes.axvline(1, color="black", linewidth=0.8)
    axes.spines[["top", "right"]].set_visible(False)
    picture.savefig(DOCS / "performance.png", dpi=110)
