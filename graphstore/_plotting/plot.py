"""From a graph, a result and a route to a file."""

import warnings
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from graphstore._common.files import new_file
from graphstore._common.messages import count, printable, quoted
from graphstore._common.values import FilePath, Node, Weight
from graphstore._kernels.arrays import Array
from graphstore._plotting.canvas import Canvas
from graphstore._plotting.scene import neighbourhood, scene_of
from graphstore._problems.catalogue import KINDS
from graphstore._problems.framework.drawing import BLUE, RED, Histogram, cannot_draw
from graphstore._routing.router import Router
from graphstore._storage.connection.database import Database
from graphstore._storage.results import results
from graphstore._storage.results.results import DISTANCES, NODE_VALUES, PATHS
from graphstore._storage.results.stored_result import StoredResult
from graphstore._storage.snapshots import snapshots
from graphstore._storage.snapshots.node_table import name_array
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore._storage.views.named import GraphRef, reference_to
from graphstore.errors import NoPathError, TooLargeError, UsageError

# A name with dollar signs is no formula, and the same picture gives the same SVG.
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "0",
}


@dataclass
class Subject:
    """What `GraphStore.plot` was asked to show."""

    result: StoredResult | None
    route: tuple[Node, Node] | None
    reach: tuple[Node, Weight] | None
    around: Node | None
    hops: int
    histogram: bool

    def __post_init__(self) -> None:
        if self.route is not None and (isinstance(self.route, str) or len(self.route) != 2):
            raise UsageError("a route is two nodes: its first and its last")
        if self.reach is not None and (
            not isinstance(self.reach, tuple | list) or len(self.reach) != 2
        ):
            raise UsageError("a reach is a node and a cutoff")
        if self.histogram and (self.route or self.reach or self.around is not None):
            raise UsageError("`histogram=True` goes with neither `route=`, `reach=` nor `around=`")


def plot(
    db: Database,
    graph: GraphRef,
    subject: Subject,
    file: FilePath,
    title: str | None,
    replace: bool,
) -> None:
    kind, result = Path(file).suffix.lower()[1:], subject.result
    if kind not in ("png", "svg"):
        raise UsageError("the picture's name must end in .png or .svg")
    owner = result and results.graph_of(result.origin, result.info).name
    if result and owner != graph.open(db).found.name:
        raise UsageError(f"result {quoted(result.info.result)} belongs to graph {quoted(owner)}")
    db.refuse_as_plain_file(file)
    with new_file(file, replace) as path, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((8, 4.5) if subject.histogram else (11, 8), dpi=160, layout="constrained")
        axes = FigureCanvasAgg(figure).figure.subplots()  # It keeps one renderer for measuring.
        with graph.reading(db) as reader:
            snapshot = snapshots.read(reader)
            if result:
                result.warn_if_stale()
            if subject.histogram:
                caption = _histogram(axes, snapshot, result)
            else:
                caption = _map(axes, db, snapshot, subject)
        title = f"{snapshot.reader.name}: {caption}" if title is None else title
        axes.set_title(printable(title), loc="left", fontsize=13, pad=12)
        undated = {"Date": None} if kind == "svg" else None
        figure.savefig(path, format=kind, bbox_inches="tight", metadata=undated)


def _map(axes: Any, db: Database, snapshot: Snapshot, subject: Subject) -> str:
    nodes, route, around, hops = snapshot.nodes, subject.route, subject.around, subject.hops
    router = partial(Router, db, reference_to(snapshot.reader))
    distance, path = router().route(*route) if route else (None, None)
    if route and path is None:
        raise NoPathError(f"there is no path from {quoted(route[0])} to {quoted(route[1])}")
    reached = router().reach(*subject.reach) if subject.reach else {}
    centres = nodes.numbers([*(path or ()), *reached, *([] if around is None else [around])])
    focus = np.append(centres, _nodes_of(subject.result, snapshot))
    try:
        kept = (
            np.ones(len(nodes), bool) if around is None else neighbourhood(snapshot, centres, hops)
        )
        scene = scene_of(snapshot, kept, focus if around is None else focus[:0])
    except TooLargeError:
        if not len(centres) or around is not None:
            raise
        scene = scene_of(snapshot, neighbourhood(snapshot, centres, hops), focus)
    canvas = Canvas(axes, scene)
    captions = [_overlay(canvas, subject.result)] if subject.result else []
    if subject.reach:
        canvas.shades(reached, "distance")
        canvas.mark([start := nodes.node(nodes.number(subject.reach[0]))])
        captions.append(f"within {subject.reach[1]:,.10g} of {canvas.label_of(start)}")
    if path:
        canvas.edges(pairwise(path), "route", RED, 3.2, arrows=len(path) <= 30)
        canvas.mark([path[0], path[-1]])
        ends = " to ".join(canvas.label_of(end) for end in (path[0], path[-1]))
        captions.append(f"{ends}, distance {distance:,.10g}")
    if around is not None:
        canvas.mark([centre := nodes.node(centres[-1])])
        captions.append(f"within {count(hops, 'edge')} of {canvas.label_of(centre)}")
    axes.set_title("Title")  # Makes room for the real one, before the labels find their places.
    canvas.finish()
    axes.set_title("")
    size = f"{count(snapshot.info.nodes, 'node')}, {count(snapshot.info.edges, 'edge')}"
    return "; ".join(captions) or size


def _nodes_of(result: StoredResult | None, snapshot: Snapshot) -> Array:
    """Those that a result reaches, if it is about a part of the graph."""
    rows = result.rows() if result and result.view() in (DISTANCES, PATHS) else ()
    numbers = snapshot.nodes.find_all(name_array([row.target for row in rows]))
    found: Array = numbers[numbers >= 0]
    return found


def _overlay(canvas: Canvas, result: StoredResult) -> str:
    problem, value = KINDS[result.info.kind], result.info.value
    if problem.draw is None:
        raise cannot_draw()
    caption = problem.draw(canvas, result) or problem.summary
    return caption if value is None else f"{caption}, {problem.value} {value:,.10g}"


def _histogram(axes: Any, snapshot: Snapshot, result: StoredResult | None) -> str:
    chart = (
        _chart_of(result) if result else Histogram(snapshot.arrays.edges.weights, "weight", "edges")
    )
    values = np.fromiter(chart.values, float)
    whole = len(values) and (values == values.round()).all() and np.ptp(values) < 60
    bins = np.arange(values.min() - 0.5, values.max() + 1) if whole else 50
    axes.hist(values, bins, color=BLUE, rwidth=0.9, log=chart.logarithmic)
    axes.yaxis.set_major_formatter("{x:,.10g}")  # The default for a log scale is TeX.
    axes.yaxis.set_minor_formatter("")
    axes.set(xlabel=chart.quantity, ylabel=chart.unit)
    axes.spines[["top", "right"]].set_visible(False)
    return KINDS[result.info.kind].summary if result else "weights"


def _chart_of(result: StoredResult) -> Histogram:
    problem, view = KINDS[result.info.kind], result.view()
    if problem.chart:
        return problem.chart(result)
    quantity = {DISTANCES: "distance", NODE_VALUES: "value"}.get(view, problem.value or "value")
    column = 1 if view == NODE_VALUES else 2
    return Histogram((row[column] for row in result.stored_rows()), quantity, "rows")
