"""The commands that make a graph, or take from one."""

from pathlib import Path
from typing import Annotated

from graphstore import SQLiteGraph
from graphstore.cli import options as shared
from graphstore.cli.options import Format, Heading, argument, flag, number, option
from graphstore.cli.printing import print_outcome, say
from graphstore.cli.session import opened, progress_bar
from graphstore.cli.wording import counted, for_the_shell
from graphstore.errors import UsageError

_Text = str | None
_FORMATS = (
    "text, xlsx, parquet, json, jsonl, graphml, gexf, gml, pajek, dimacs, matrix-market, konect, "
    "metis, tntp, sif, lgl, adjlist, matrix or networkx-edgelist, if the content does not show it."
)
_KINDS = "path, cycle, complete, grid, tree, random, connected, bipartite, dag or flow-network."
_Directed = Annotated[bool | None, flag("--directed/--undirected", "Whether edges are one-way.")]

_INPUT, _COLUMNS = Heading("Other input"), Heading("Columns, by name or by number from 1")
_ROWS, _FILE = (
    Heading("Repeated and bad rows"),
    Heading("How the file is written, if it is misread"),
)


def load(
    db: shared.Db,
    graph: shared.GraphName,
    files: Annotated[list[str] | None, argument("FILE", "The edges; - is standard input.")] = None,
    directed: _Directed = None,
    replace: shared.ReplaceGraph = False,
    append: Annotated[bool, flag("--append", "Add to the graph if it exists.")] = False,
    dry_run: Annotated[bool, flag("--dry-run", "Show what is understood; store nothing.")] = False,
    query: Annotated[_Text, _INPUT.option("--query", "SQL", "Read edges from DB itself.")] = None,
    table: Annotated[
        _Text, _INPUT.option("--table", "TABLE", "Read edges from a table of DB.")
    ] = None,
    follow: Annotated[
        bool, _INPUT.flag("--follow", "Keep the graph in step with that table.")
    ] = False,
    source_col: Annotated[
        _Text, _COLUMNS.option("--source-col", "COL", "Each edge's first node.")
    ] = None,
    target_col: Annotated[
        _Text, _COLUMNS.option("--target-col", "COL", "Each edge's second node.")
    ] = None,
    weight_col: Annotated[_Text, _COLUMNS.option("--weight-col", "COL", "The weights.")] = None,
    key_col: Annotated[
        _Text, _COLUMNS.option("--key-col", "COL", "The key that names each row.")
    ] = None,
    unweighted: Annotated[
        bool, _COLUMNS.flag("--unweighted", "Give every edge the weight 1.")
    ] = False,
    oneway_col: Annotated[
        _Text, _COLUMNS.option("--oneway-col", "COL", "OpenStreetMap's yes, no and -1.")
    ] = None,
    one_way_rows: Annotated[
        bool, _COLUMNS.flag("--one-way-rows", "Pass over reverse_cost and the like.")
    ] = False,
    keep: Annotated[
        list[str] | None, _COLUMNS.option("--keep", "COL", "Store it as an attribute; repeatable.")
    ] = None,
    keep_all: Annotated[
        bool, _COLUMNS.flag("--keep-all", "Store all other columns as attributes.")
    ] = False,
    nodes: Annotated[_Text, _INPUT.option("--nodes", "FILE", "Nodes and their attributes.")] = None,
    node_col: Annotated[
        _Text, _COLUMNS.option("--node-col", "COL", "The names in the --nodes file.")
    ] = None,
    node_type: Annotated[
        _Text, _COLUMNS.option("--node-type", "TYPE", "auto, int or text.")
    ] = None,
    duplicates: Annotated[
        _Text,
        _ROWS.option("--duplicates", "RULE", "min (the default), max, sum, first, last or error."),
    ] = None,
    skip_bad_rows: Annotated[
        bool, _ROWS.flag("--skip-bad-rows", "Load the other rows, and list these in gs_load_notes.")
    ] = False,
    input_format: Annotated[_Text, _FILE.option("--input-format", "NAME", _FORMATS)] = None,
    sheet: Annotated[
        _Text, _FILE.option("--sheet", "NAME", "A workbook's sheet, or its number.")
    ] = None,
    no_edge: Annotated[
        _Text, _FILE.option("--no-edge", "VALUE", "A matrix's mark for no edge.")
    ] = None,
    header: Annotated[
        bool | None, _FILE.flag("--header/--no-header", "Whether a row names the columns.")
    ] = None,
    separator: Annotated[
        _Text, _FILE.option("--separator", "SIGN", "A character, tab or blanks.")
    ] = None,
    decimal: Annotated[
        _Text, _FILE.option("--decimal", "SIGN", "The decimal mark: '.' or ','.")
    ] = None,
    encoding: Annotated[
        _Text, _FILE.option("--encoding", "NAME", "Such as cp1252 or utf-16.")
    ] = None,
    skip_lines: Annotated[int, _FILE.option("--skip-lines", "N", "Pass over the first lines.")] = 0,
    raw: Annotated[bool, _FILE.flag("--raw", "Keep an apostrophe before a formula.")] = False,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Load edges into a graph.

    DB is created if it is missing. The summary says what was understood. A load that fails
    changes nothing.

    \b
    Example:
      graphstore load city.db roads roads.csv --undirected --weight-col minutes
    """
    options = dict(locals())
    if graph.endswith((".db", ".sqlite", ".sqlite3")) and not (
        Path(db).suffix or Path(db).exists()
    ):
        raise UsageError(f"the database comes before the graph: try load {graph!r} {db!r}")
    for name in ("db", "graph", "files", "format", "timeout"):
        del options[name]
    with opened(db, timeout) as store:
        with progress_bar() as progress:
            loaded = store.load(graph, files or None, progress=progress, **options)
        print_outcome(for_the_shell(str(loaded.load_summary)), _row_of(loaded), format)


def remove(
    db: shared.Db,
    graph: shared.GraphName,
    file: Annotated[str, argument("FILE", "Edges or keys; - is standard input.")],
    nodes: Annotated[bool, flag("--nodes", "The file lists nodes.")] = False,
    key_col: Annotated[_Text, option("--key-col", "COL", "The file's column of keys.")] = None,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Remove the edges, keys or nodes that a file lists.

    A file lists keys if it has just one column, or one that is named as the graph's keys are. A
    note tells of what the graph does not have.

    \b
    Example:
      graphstore remove city.db roads closed.csv
    """
    with opened(db, timeout) as store:
        removed = store.remove(graph, file, nodes=nodes, key_col=key_col)
        left = store.graph(graph)
        print_outcome(
            f"Removed {counted(removed, 'node' if nodes else 'row')} from {graph!r}, which now has "
            f"{counted(left.v(), 'node')} and {counted(left.e(), 'edge')}",
            _row_of(left) | {"removed": removed},
            format,
        )


def unfollow(
    db: shared.Db, graph: shared.GraphName, timeout: shared.Timeout = shared.TIMEOUT
) -> None:
    """Stop following a table.

    The triggers are removed. The graph keeps its rows, and can be changed directly again.

    \b
    Example:
      graphstore unfollow shop.db roads
    """
    with opened(db, timeout) as store:
        store.unfollow(graph)
    say(f"Graph {graph!r} follows no table now")


def generate(
    db: shared.Db,
    graph: shared.GraphName,
    kind: Annotated[str, argument("KIND", _KINDS)],
    nodes: Annotated[int, option("--nodes", "N", "How many nodes, numbered from 0.", "-n")] = 100,
    edges: Annotated[
        int | None, option("--edges", "M", "For a random kind; 4 N if left out.", "-m")
    ] = None,
    split: Annotated[
        int | None, option("--split", "N", "A grid's width, or a left side's size.")
    ] = None,
    weights: Annotated[
        tuple[str, str], option("--weights", "LOW HIGH", "Drawn uniformly; integers if both are.")
    ] = ("1", "1"),
    directed: _Directed = None,
    seed: Annotated[int, option("--seed", "N", "The same seed gives the same graph.")] = 0,
    replace: shared.ReplaceGraph = False,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Store a generated graph.

    DB is created if it is missing. The graph is undirected, unless it is a dag or a flow-network.

    \b
    Example:
      graphstore generate toy.db maze grid --nodes 400 --weights 1 9 --seed 7
    """
    bounds = number(weights[0], "--weights"), number(weights[1], "--weights")
    with opened(db, timeout) as store:
        made = store.generate(
            graph,
            kind,
            nodes,
            edges=edges,
            split=split,
            directed=directed,
            weights=bounds,
            seed=seed,
            replace=replace,
        )
        summary = f"Generated {graph!r}: {counted(made.v(), 'node')}, {counted(made.e(), 'edge')}"
        print_outcome(summary, _row_of(made), format)


def _row_of(graph: SQLiteGraph) -> dict[str, object]:
    counts = {"nodes": graph.v(), "edges": graph.e(), "revision": graph.revision}
    return {"graph": graph.name, "directed": int(graph.is_directed()), **counts}
