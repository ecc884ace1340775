"""The commands for point-to-point routes."""

from typing import Annotated

from graphstore import NodeText
from graphstore.cli import options as shared
from graphstore.cli import views
from graphstore.cli.options import Format, argument, flag
from graphstore.cli.printing import print_outcome, print_rows, say
from graphstore.cli.session import opened, opened_for_nodes, progress_bar
from graphstore.cli.wording import counted
from graphstore.printing import printable

_STEP = ("source", "target", "weight", "distance")


def path(
    db: shared.Db,
    graph: shared.GraphName,
    source: Annotated[str, argument("FROM", "The first node.")],
    target: Annotated[str, argument("TO", "The last node.")],
    edges: Annotated[bool, flag("--edges", "List each edge, with the distance so far.")] = False,
    weight: views.Weight = None,
    where: views.Where = None,
    params: views.Params = None,
    reverse: views.Reverse = False,
    undirected: views.Undirected = False,
    only: views.Only = None,
    avoid: views.Avoid = None,
    duplicates: views.Duplicates = None,
    format: shared.OutputFormat = Format.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Find a shortest path between two nodes.

    Nothing is stored. CSV and TSV always list the edges. No path is an answer, not an error.

    \b
    Example:
      graphstore path city.db roads 1 99 --edges
    """
    ends = NodeText(source), NodeText(target)
    with opened_for_nodes(db, graph, timeout) as store:
        router = store.router(views.seen(store, graph, locals()))
        distance, nodes = router.route(*ends)
        as_rows = format in (Format.csv, Format.tsv) or (edges and nodes and format == Format.table)
        is_directed = store.graph(graph).is_directed() and not undirected
        way = ", following the edges' direction" * is_directed
        steps = router.steps(*ends) if edges or as_rows else None
    if as_rows:
        print_rows(_STEP, steps or [], format, raw)
        return
    fields: dict[str, object] = {"distance": distance, "path": nodes}
    if edges:
        fields["edges"] = steps and [step._asdict() for step in steps]
    summary = f"No path from {source!r} to {target!r}{way}"
    if nodes is not None:
        route = " -> ".join(printable(str(node)) for node in nodes)
        summary = f"Distance {distance} over {counted(len(nodes) - 1, 'edge')}\n{route}"
    print_outcome(summary, fields, format)


def index(
    db: shared.Db,
    graph: shared.GraphName,
    drop: Annotated[bool, flag("--drop", "Remove the index instead.")] = False,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Build the routing index.

    Routes use it unasked until the graph changes. It suits roads; a social network gains little.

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
