"""The command that sums a graph up."""

from graphstore.cli import options as shared
from graphstore.cli import views
from graphstore.cli.options import Format
from graphstore.cli.printing import print_outcome
from graphstore.cli.session import opened_for_nodes
from graphstore.printing import printable


def stats(
    db: shared.Db,
    graph: shared.GraphName,
    weight: views.Weight = None,
    where: views.Where = None,
    params: views.Params = None,
    reverse: views.Reverse = False,
    undirected: views.Undirected = False,
    only: views.Only = None,
    avoid: views.Avoid = None,
    duplicates: views.Duplicates = None,
    format: shared.OutputFormat = Format.table,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Sum a graph up.

    It prints counts, density, degrees, weights, components and the names of the attributes.

    \b
    Example:
      graphstore stats city.db roads
    """
    with opened_for_nodes(db, graph, timeout) as store:
        found = store.stats(views.seen(store, graph, locals()))
    width = max(map(len, found))
    lines = (f"{name.replace('_', ' '):{width}}  {_shown(value)}" for name, value in found.items())
    print_outcome("\n".join(lines), found, format)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"
    return printable(", ".join(value) if isinstance(value, list) else str(value or "")) or "none"
