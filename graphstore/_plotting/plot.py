"""From a graph, a result and a route to a file."""

import warnings
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from graphstore._api.result import Result
from graphstore._common.files import new_file
from graphstore._common.messages import count, printable, quoted, require
from graphstore._common.values import FilePath, Node
from graphstore._plotting.scene import neighbourhood, scene_of
from graphstore._routing.router import Router
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import from_json
from graphstore._storage.graphs import registry
from graphstore._storage.results import results
from graphstore._storage.results.results import DISTANCES, NODE_VALUES
from graphstore._storage.snapshots import snapshots
from graphstore._storage.snapshots.snapshots import Snapshot
from graphstore.errors import NoPathError, TooLargeError, UsageError

if TYPE_CHECKING:
    from graphstore._plotting.canvas import Canvas

# A name with dollar signs is no formula, and the same picture gives the same SVG.
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "0",
}
_EDGE_TITLES = {"mst": "spanning tree", "matching": "matched pairs", "cycle": "cycle"}


def plot(
    db: Database,
    graph: str,
    file: FilePath,
    result: Result | None,
    *,
    route: tuple[Node, Node] | None = None,
    around: Node | None = None,
    hops: int = 2,
    histogram: bool = False,
    title: str | None = None,
    replace: bool = False,
) -> None:
    kind = Path(file).suffix.lower()[1:]
    if kind not in ("png", "svg"):
        raise UsageError("the picture's name must end in .png or .svg")
    if route is not None and (isinstance(route, str) or len(route) != 2):
        raise UsageError("a route is two nodes: its first and its last")
    if histogram and (route or around is not None):
        raise UsageError("`histogram=True` goes with neither `route=` nor `around=`")
    if result and results.graph_of(result._origin, result._info).name != graph:
        raise UsageError(f"result {quoted(result.name)} belongs to graph {quoted(result.graph)}")
    matplotlib = require("matplotlib", "plot", "drawing")
    from matplotlib.figure import Figure

    db.refuse_as_plain_file(file)
    with new_file(file, replace) as path, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((8, 4.5) if histogram else (11, 8), dpi=160, layout="constrained")
        axes = figure.subplots()
        with db.reading():
            snapshot = snapshots.read(db, registry.named(db, graph))
            if result:
                result._warn_if_stale()
            if histogram:
                caption = _histogram(axes, snapshot, result)
            else:
                caption = _map(axes, db, snapshot, result, route, around, hops)
        axes.set_title(
            printable(caption if title is None else title), loc="left", fontsize=13, pad=12
        )
        figure.savefig(
            path,
            format=kind,
            bbox_inches="tight",
            metadata={"Date": None} if kind == "svg" else None,
        )


def _map(
    axes: Any,
    db: Database,
    snapshot: Snapshot,
    result: Result | None,
    route: tuple[Node, Node] | None,
    around: Node | None,
    hops: int,
) -> str:
    from graphstore._plotting.canvas import RED, Canvas

    nodes, captions = snapshot.nodes, [result._problem.summary] if result else []
    distance, path = Router(db, snapshot.info.name).route(*route) if route else (None, None)
    if route and path is None:
        raise NoPathError(f"there is no path from {quoted(route[0])} to {quoted(route[1])}")
    centres = nodes.numbers([*(path or ()), *([] if around is None else [around])])
    try:
        kept = (
            np.ones(len(nodes), bool) if around is None else neighbourhood(snapshot, centres, hops)
        )
        scene = scene_of(db, snapshot, kept)
    except TooLargeError:
        if not path or around is not None:
            raise
        scene = scene_of(db, snapshot, neighbourhood(snapshot, centres, hops))
    canvas = Canvas(axes, scene)
    if result:
        _overlay(canvas, result)
        if result.kind == "sssp":
            start = canvas.label_of(from_json(result.parameters["source"]))
            captions[0] = f"shortest paths from {start}"
        if result.value is not None:
            captions[0] += f", {result._problem.value} {result.value:,.10g}"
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
    return f"{snapshot.info.name}: {'; '.join(captions) or size}"


def _overlay(canvas: "Canvas", result: Result) -> None:
    kind, rows = result.kind, result.rows()
    if kind in _EDGE_TITLES:
        canvas.edges((row[:2] for row in rows), _EDGE_TITLES[kind], arrows=kind == "cycle")
    elif kind == "maxflow":
        flows = list(rows)
        most = max((row.value for row in flows), default=0)
        widths = ((u, v, 0.2 + 0.8 * value / most) for u, v, value in flows)
        canvas.edges(widths, f"flow (widest: {most:,.6g})", width=5, arrows=True)
        sides = "source's side of the cut", "target's side of the cut"
        canvas.groups({node: sides[side] for node, side in result.rows(NODE_VALUES)})
        canvas.mark(from_json(result.parameters[end]) for end in ("source", "target"))
    elif kind == "toposort":
        canvas.shades({row.node: row.value for row in rows}, "position")
    elif kind == "bipartite":
        canvas.groups({node: f"side {side}" for node, side in rows})
    elif kind in ("components", "scc"):
        canvas.groups({node: f"component of {printable(str(label))[:30]}" for node, label in rows})
    elif kind == "nearest":
        nearest = {row.target: row.source for row in rows}
        canvas.groups({node: f"nearest to {canvas.label_of(s)}" for node, s in nearest.items()})
        canvas.mark(set(nearest.values()))
    elif "source" in result.parameters:
        tree = [row for row in rows if row.target in canvas]
        canvas.edges(((r.parent, r.target) for r in tree), "tree of paths", "#59626e", 1.3)
        canvas.shades(
            {r.target: r.distance for r in tree}, "distance" if kind == "sssp" else "depth"
        )
        canvas.mark([from_json(result.parameters["source"])])
    else:
        raise UsageError(
            "a table of pairs cannot be drawn on its graph; `histogram=True` charts it"
        )


def _histogram(axes: Any, snapshot: Snapshot, result: Result | None) -> str:
    from graphstore._plotting.canvas import BLUE

    values: Any = snapshot.arrays.edges.weights
    what, unit = "weight", "edges"
    if result and result.kind in ("components", "scc", "closure"):
        key = 0 if result.kind == "closure" else 1
        values = list(Counter(row[key] for row in result._stored_rows(None)).values())
        what, unit = ("nodes in the component", "components") if key else ("nodes reached", "nodes")
    elif result:
        view = result._view(None)
        column = 1 if view == NODE_VALUES else 2
        values = np.fromiter((row[column] for row in result._stored_rows(None)), float)
        what = {DISTANCES: "distance", NODE_VALUES: "value"}.get(
            view, result._problem.value or "value"
        )
        unit = "rows"
    values = np.asarray(values, float)
    whole = len(values) and (values == values.round()).all() and np.ptp(values) < 60
    bins = np.arange(values.min() - 0.5, values.max() + 1) if whole else 50
    axes.hist(values, bins, color=BLUE, rwidth=0.9, log=unit == "components")
    axes.yaxis.set_major_formatter("{x:,.10g}")  # The default for a log scale is TeX.
    axes.yaxis.set_minor_formatter("")
    axes.set(xlabel=what, ylabel=unit)
    axes.spines[["top", "right"]].set_visible(False)
    return f"{snapshot.info.name}: {result._problem.summary if result else 'weights'}"
