"""The commands that write a file of rows, or a picture."""

from functools import partial
from typing import Annotated

from graphstore import NodeText
from graphstore.cli import options as shared
from graphstore.cli.options import flag, option
from graphstore.cli.printing import say, standard_output
from graphstore.cli.session import opened, opened_for_nodes, progress_bar
from graphstore.cli.wording import counted

_FORMATS = "csv, tsv, jsonl, json, parquet, graphml or dot, if the extension does not show it."


def export(
    db: shared.Db,
    output: Annotated[str, option("--output", "FILE", "The file; - is standard output.", "-o")],
    graph: shared.WhichGraph = None,
    result: shared.WhichResult = None,
    format: Annotated[str | None, option("--format", "FORMAT", _FORMATS)] = None,
    nodes: Annotated[bool, flag("--nodes", "Export a graph's nodes, not its edges.")] = False,
    view: shared.View = None,
    raw: shared.Raw = False,
    replace: shared.ReplaceFile = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Write a graph or a result to a file.

    GraphML and DOT take a graph or a spanning tree. A note says what the format cannot hold.

    \b
    Example:
      graphstore export city.db --result from_1 -o from_1.parquet
    """
    with opened(db, timeout) as store:
        write = partial(
            store.export, graph=graph, result=result, format=format, nodes=nodes, view=view, raw=raw
        )
        if output == "-":
            write(standard_output())
            return
        with progress_bar() as progress:
            rows = write(output, replace=replace, progress=progress)
    say(f"Wrote {counted(rows, 'row')} to {output!r}")


def plot(
    db: shared.Db,
    graph: shared.GraphName,
    output: Annotated[str, option("--output", "FILE", "A .png or .svg file.", "-o")],
    result: shared.WhichResult = None,
    route: Annotated[
        tuple[str, str] | None, option("--path", "FROM TO", "Draw this route.")
    ] = None,
    around: Annotated[str | None, option("--around", "NODE", "Only its neighbourhood.")] = None,
    hops: Annotated[int, option("--hops", "N", "How far that reaches.", min=1)] = 2,
    histogram: Annotated[
        bool, flag("--histogram", "Chart the result's values, or weights.")
    ] = False,
    title: Annotated[str | None, option("--title", "TEXT", "The picture's title.")] = None,
    replace: shared.ReplaceFile = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Draw a graph, a result or a route.

    Nodes lie at their stored x and y, or longitude and latitude, and are otherwise laid out.

    \b
    Example:
      graphstore plot city.db roads --result from_1 -o from_1.png
    """
    with opened_for_nodes(db, graph, timeout) as store, progress_bar() as progress:
        progress("Drawing", 0, None)
        store.plot(
            graph,
            output,
            result=result,
            route=route and (NodeText(route[0]), NodeText(route[1])),
            around=None if around is None else NodeText(around),
            hops=hops,
            histogram=histogram,
            title=title,
            replace=replace,
        )
    say(f"Wrote {output!r}")
