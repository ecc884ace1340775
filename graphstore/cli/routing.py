"""The commands for point-to-point routes."""

import json
from collections.abc import Callable, Iterator
from enum import StrEnum
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphstore import NodeText, SQLiteGraph
from graphstore.cli import options as shared
from graphstore.cli import views
from graphstore.cli.options import Format, argument, flag, option
from graphstore.cli.printing import print_outcome, print_rows, say
from graphstore.cli.session import opened, opened_for_nodes, progress_bar
from graphstore.cli.wording import counted
from graphstore.errors import UsageError
from graphstore.printing import printable

if TYPE_CHECKING:
    from graphstore import Router

_STEP = ("source", "target", "weight", "distance")
_ROW = ("source", "target", "key", "weight", "distance", "data")

_Route = tuple[Any, list[Any]]


class PathFormat(StrEnum):
    table = "table"
    csv = "csv"
    tsv = "tsv"
    json = "json"
    jsonl = "jsonl"
    geojson = "geojson"


def path(
    db: shared.Db,
    graph: shared.GraphName,
    source: Annotated[str, argument("FROM", "The first node.")],
    target: Annotated[str, argument("TO", "The last node.")],
    via: Annotated[list[str] | None, option("--via", "NODE", "A stop; repeatable.")] = None,
    k: Annotated[int | None, option("--k", "N", "List the N shortest paths.", min=1)] = None,
    points: Annotated[bool, flag("--points", "Each node is the one nearest to X,Y.")] = False,
    by: Annotated[str | None, option("--by", "COL", "Nodes go by this attribute.")] = None,
    edges: Annotated[bool, flag("--edges", "List each edge, with the distance so far.")] = False,
    rows: Annotated[bool, flag("--rows", "List each edge with its key and attributes.")] = False,
    weight: views.Weight = None,
    where: views.Where = None,
    params: views.Params = None,
    reverse: views.Reverse = False,
    undirected: views.Undirected = False,
    only: views.Only = None,
    avoid: views.Avoid = None,
    duplicates: views.Duplicates = None,
    format: Annotated[
        PathFormat, typer.Option("--format", help="How to print.")
    ] = PathFormat.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Find a shortest path between two nodes.

    Nothing is stored. CSV and TSV always list the edges. No path is an answer, not an error.

    \b
    Example:
      graphstore path city.db roads 1 99 --edges
      graphstore path city.db roads 12.49,41.89 12.45,41.90 --points --format geojson
    """
    as_view = locals() | {"avoid": None}  # The router avoids nodes itself, and so keeps its index.
    if (k and via) or (points and by):
        raise UsageError(
            "give --k or --via, not both" if k and via else "give --points or --by, not both"
        )
    with opened_for_nodes(db, graph, timeout) as store:
        seen = views.seen(store, graph, as_view)
        shown = store.graph(seen) if isinstance(seen, str) else seen
        router, find = store.router(seen), _finder(shown, points, by)
        ends, closed = (find(source), find(target)), [*map(find, avoid or ())]
        if k:
            routes = router.routes(*ends, k, avoid=closed)
        else:
            distance, nodes = router.route(*ends, via=[*map(find, via or ())], avoid=closed)
            routes = [(distance, nodes)] if nodes and distance is not None else []
        if format == PathFormat.geojson:
            print(json.dumps(router.geojson(*(r[1] for r in routes), by_step=rows or edges)))
            return
        form, columns = Format(format), _ROW if rows else _STEP
        if form in (Format.csv, Format.tsv) or (
            (edges or rows) and routes and form == Format.table
        ):
            listed = (
                [number] * bool(k) + [_as_cell(step[name]) for name in columns]
                for number, (_, nodes) in enumerate(routes, 1)
                for step in _steps(router, nodes)
            )
            print_rows(["path"] * bool(k) + [*columns], listed, form, raw)
        elif form == Format.table:
            way = ", following the edges' direction" * shown.is_directed()
            told = "\n".join(_described(route, shown, by) for route in routes)
            say(told or f"No path from {source!r} to {target!r}{way}")
        else:
            _print_objects(router, routes, {"edges": edges, "rows": rows}, bool(k), form)


def _finder(graph: SQLiteGraph, points: bool, by: str | None) -> Callable[[str], Any]:
    def nearest(text: str) -> Any:
        try:
            x, y = map(float, text.split(","))
        except ValueError:
            raise UsageError(f"a point is X,Y, as in 12.49,41.89; not {text!r}") from None
        return graph.nearest_node(x, y)

    if by is not None:
        return lambda text: graph.node_by(by, NodeText(text))
    return nearest if points else NodeText


def _steps(router: "Router", nodes: list[Any]) -> Iterator[dict[str, Any]]:
    taken = router.edges_along(nodes)
    for row, distance in zip(taken, accumulate(row.weight for row in taken), strict=True):
        yield row._asdict() | {"distance": distance}


def _as_cell(value: object) -> object:
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, separators=(",", ":")) if value else None
    return value


def _described(route: _Route, graph: SQLiteGraph, by: str | None) -> str:
    distance, nodes = route
    names = nodes if by is None else [graph.node_data(node).get(by, node) for node in nodes]
    listed = " -> ".join(printable(str(name)) for name in names)
    return f"Distance {distance} over {counted(len(nodes) - 1, 'edge')}\n{listed}"


def _print_objects(
    router: "Router", routes: list[_Route], asked: dict[str, bool], several: bool, form: Format
) -> None:
    """One object, or with --k a list of them."""
    lists = {name: _ROW if name == "rows" else _STEP for name, is_on in asked.items() if is_on}
    objects = []
    for distance, nodes in routes:
        steps = list(_steps(router, nodes)) if lists else []
        listed = (
            [{name: step[name] for name in names} for step in steps] for names in lists.values()
        )
        objects.append([distance, nodes, *listed])
    fields = ["distance", "path", *lists]
    if several:
        print_rows(fields, objects, form)
    else:
        print_rows(fields, objects or [[None] * len(fields)], Format.jsonl)


def index(
    db: shared.Db,
    graph: shared.GraphName,
    drop: Annotated[bool, flag("--drop", "Remove the index instead.")] = False,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Build or renew the routing index.

    Routes use it unasked, even after some edits. It suits roads; a social network gains little.

    \b
    Example:
      graphstore index city.db roads
    """
    with opened(db, timeout) as store:
        if drop:
            store.drop_index(graph)
            say(f"Graph {graph!r} has no routing index now")
            return
        with progress_bar() as progress:
            summary = store.index(graph, progress=progress)
    print_outcome(summary, vars(summary), format)
