"""The flags that make a view of a graph, and the command that keeps one."""

from collections.abc import Mapping
from typing import Annotated, Any

from graphstore import GraphStore, NodeText, SQLiteGraph
from graphstore.cli import options as shared
from graphstore.cli.options import Format, Heading, argument, flag, option, parameter
from graphstore.cli.printing import print_outcome
from graphstore.cli.session import opened_for_nodes

_Text = str | None
_Texts = list[str] | None

_VIEW = Heading("A view of the graph")

Weight = Annotated[_Text, _VIEW.option("--weight", "EXPR", "Each row's weight, as SQL.")]
Where = Annotated[_Text, _VIEW.option("--where", "EXPR", "Only rows for which this SQL is true.")]
Params = Annotated[
    _Texts, _VIEW.option("--param", "NAME=VALUE", "Fills :NAME in --weight and --where.", "-p")
]
Reverse = Annotated[bool, _VIEW.flag("--reverse", "Turn every row round.")]
Undirected = Annotated[bool, _VIEW.flag("--undirected", "Ignore direction.")]
Only = Annotated[_Texts, _VIEW.option("--only", "NODE", "Keep just these nodes; repeatable.")]
Avoid = Annotated[_Texts, _VIEW.option("--avoid", "NODE", "Leave these nodes out; repeatable.")]
Duplicates = Annotated[_Text, _VIEW.option("--duplicates", "RULE", "How the rows merge.")]

KEYWORDS = ("weight", "where", "params", "reverse", "undirected", "only", "avoid", "duplicates")


def view_keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those among a command's arguments that ask for a view, as the library takes them."""
    given = {name: arguments[name] for name in KEYWORDS if arguments[name] not in (None, False, [])}
    for name in given.keys() & {"only", "avoid"}:
        given[name] = [*map(NodeText, given[name])]
    return given | ({"params": _params(given["params"])} if "params" in given else {})


def _params(given: list[str]) -> dict[str, object]:
    """A name that is given several times has a list of values."""
    lists: dict[str, list[object]] = {}
    for name, value in map(parameter, given):
        lists.setdefault(name, []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in lists.items()}


def seen(store: GraphStore, graph: str, arguments: Mapping[str, Any]) -> SQLiteGraph | str:
    """The view that the flags ask for; or with no flags, just the name."""
    keywords = view_keywords(arguments)
    return store.graph(graph).view(**keywords) if keywords else graph


def view(
    db: shared.Db,
    name: Annotated[str, argument("NAME", "The view's name.")],
    of: Annotated[str, option("--of", "GRAPH", "The graph, or another view.")],
    weight: Weight = None,
    where: Where = None,
    params: Params = None,
    reverse: Reverse = False,
    undirected: Undirected = False,
    only: Only = None,
    avoid: Avoid = None,
    duplicates: Duplicates = None,
    replace: Annotated[bool, flag("--replace", "Overwrite a view of that name.")] = False,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Name a view of a graph.

    A view copies nothing and follows every change. Its name works wherever a graph's is read.

    \b
    Example:
      graphstore view city.db paved --of roads --weight time --where "class <> 'track'"
    """
    keywords = view_keywords(locals())
    with opened_for_nodes(db, of, timeout) as store:
        store.create_view(name, of, replace=replace, **keywords)
        (row,) = store.sql("SELECT * FROM gs_views WHERE view = ?", [name])
    summary = f"Stored view {name!r} of graph {row.graph!r}: {row.definition}"
    print_outcome(summary, dict(row), format)
