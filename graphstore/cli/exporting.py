"""The commands that write a file of rows, or a picture."""

from functools import partial
from typing import Annotated

from graphstore import NodeText
from graphstore.cli import options as shared
from graphstore.cli import views
from graphstore.cli.options import flag, option
from graphstore.cli.printing import say, standard_output
from graphstore.cli.session import opened, opened_for_nodes, progress_bar
from graphstore.cli.wording import counted
from graphstore.errors import UsageError

_FORMATS = "csv, tsv, jsonl, json, parquet, geojson, graphml, gexf, node-link or dot."


def export(
    db: shared.Db,
    output: Annotated[str, option("--output", "FILE", "The file; - is standard output.", "-o")],
    graph: shared.WhichGraph = None,
    result: shared.WhichResult = None,
    format: Annotated[str | None, option("--format", "FORMAT", _FORMATS)] = None,
    nodes: Annotated[bool, flag("--nodes", "Export a graph's nodes, not its edges.")] = False,
    rows: Annotated[bool, flag("--rows", "Export each edge row, with its key.")] = False,
    with_results: Annotated[
        list[str] | None, option("--with", "RESULT", "Add it as an attribute; repeatable.")
    ] = None,
    view: shared.View = None,
    weight: views.Weight = None,
    where: views.Where = None,
    params: views.Params = None,
    reverse: views.Reverse = False,
    undirected: views.Undirected = False,
    only: views.Only = None,
    avoid: views.Avoid = None,
    duplicates: views.Duplicates = None,
    raw: shared.Raw = False,
    replace: shared.ReplaceFile = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Write a graph or a result to a file.

    GraphML, GEXF, node-link JSON and DOT take a graph or a spanning tree. A note says what the
    format cannot hold.

    \b
    Example:
      graphstore export city.db --result from_1 -o from_1.parquet
    """
    given = dict(locals())
    if graph is None and views.view_keywords(given):
        raise UsageError("the flags of a view go with --graph")
    with opened(db, timeout) as store:
        seen = None if graph is None else views.seen(store, graph, given)
        what = partial(store.export, graph=seen, result=result, nodes=nodes, rows=rows, view=view)
        write = partial(what, with_results=with_results or (), format=format, raw=raw)
        if output == "-":
            write(standard_output())
            return
        with progress_bar() as progress:
            written = write(output, replace=replace, progress=progress)
    say(f"Wrote {counted(written, 'row')} to {output!r}")


def plot(
    db: shared.Db,
    graph: shared.GraphName,
    output: Annotated[str, option("--output", "FILE", "A .png or .svg file.", "-o")],
    result: shared.WhichResult = None,
    route: Annotated[
        tuple[str, str] | None, option("--path", "FROM TO", "Draw this route.")
    ] = None,
    reach: Annotated[
        tuple[str, str] | None, option("--reach", "NODE CUTOFF", "Shade what is so near it.")
    ] = None,
    around: Annotated[str | None, option("--around", "NODE", "Only its neighbourhood.")] = None,
    hops: Annotated[int, option("--hops", "N", "How far that reaches.", min=1)] = 2,
    histogram: Annotated[
        bool, flag("--histogram", "Chart the result's values, or weights.")
    ] = False,
    title: Annotated[str | None, option("--title", "TEXT", "The picture's title.")] = None,
    weight: views.Weight = None,
    where: views.Where = None,
    params: views.Params = None,
    reverse: views.Reverse = False,
    undirected: views.Undirected = False,
    only: views.Only = None,
    avoid: views.Avoid = None,
    duplicates: views.Duplicates = None,
    replace: shared.ReplaceFile = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Draw a graph, a result, a route or a reach.

    Nodes lie at their stored x and y, or longitude and latitude, and are otherwise laid out.

    \b
    Example:
      graphstore plot city.db roads --result from_1 -o from_1.png
    """
    with opened_for_nodes(db, graph, timeout) as store, progress_bar() as progress:
        progress("Drawing", 0, None)
        store.plot(
            views.seen(store, graph, locals()),
            output,
            result=result,
            route=route and (NodeText(route[0]), NodeText(route[1])),
            reach=reach and (NodeText(reach[0]), shared.number(reach[1], "--reach")),
            around=None if around is None else NodeText(around),
            hops=hops,
            histogram=histogram,
            title=title,
            replace=replace,
        )
    say(f"Wrote {output!r}")
