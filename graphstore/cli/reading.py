"""The commands that show what a store holds."""

from itertools import islice
from typing import Annotated

from graphstore import Result
from graphstore.cli import options as shared
from graphstore.cli.options import Format, argument, flag, option, parameter
from graphstore.cli.printing import print_rows
from graphstore.cli.session import opened, tell

_PARAMETER = "Fills :NAME; repeatable. A plain number is a number, unless it is in 'quotes'."


def sql(
    db: shared.Db,
    query: Annotated[str, argument("QUERY", "One statement; with --write, several.")],
    parameters: Annotated[
        list[str] | None, option("--param", "NAME=VALUE", _PARAMETER, "-p")
    ] = None,
    write: Annotated[bool, flag("--write", "Allow changes.")] = False,
    format: shared.OutputFormat = Format.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Run SQL.

    Beside the gs_ views, there are the functions gs_distance, gs_path, gs_route, gs_reach and
    gs_nearest. With --write, SQL can change your own tables, gs_edge_rows, gs_edges and gs_nodes.

    \b
    Example:
      graphstore sql city.db "SELECT * FROM gs_distances WHERE target = :node" -p node=99
    """
    values = dict(map(parameter, parameters or ()))
    with opened(db, timeout) as store:
        if write:  # Its rows are printed once it has committed.
            rows = store.sql(query, values, write=True)
            if rows.columns:
                print_rows(rows.columns, rows, format, raw)
            return
        with store.cursor(query, values) as cursor:
            if cursor.description:
                print_rows([column[0] for column in cursor.description], cursor, format, raw)


def graphs(
    db: shared.Db,
    format: shared.OutputFormat = Format.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """List the graphs.

    \b
    Example:
      graphstore graphs city.db
    """
    _print_view(db, "SELECT * FROM gs_graphs ORDER BY graph", format, raw, timeout)


def views(
    db: shared.Db,
    format: shared.OutputFormat = Format.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """List the named views.

    \b
    Example:
      graphstore views city.db
    """
    _print_view(db, "SELECT * FROM gs_views ORDER BY view", format, raw, timeout)


def results(
    db: shared.Db,
    format: shared.OutputFormat = Format.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """List the results.

    The table leaves out revision, created_at and seconds; the other formats have every column.

    \b
    Example:
      graphstore results city.db --format json
    """
    few = "result, graph, kind, algorithm, engine, parameters, stale, value, row_count"
    query = f"SELECT {few if format == Format.table else '*'} FROM gs_results ORDER BY result"
    _print_view(db, query, format, raw, timeout)


def _print_view(db: str, query: str, format: Format, raw: bool, timeout: float) -> None:
    with opened(db, timeout) as store:
        store.graphs()  # Says so if the file holds no store.
        rows = store.sql(query)
    print_rows(rows.columns, rows, format, raw)


def show(
    db: shared.Db,
    result: shared.ResultName,
    limit: Annotated[int | None, option("--limit", "N", "Only the first rows.", min=0)] = None,
    view: shared.View = None,
    format: shared.OutputFormat = Format.table,
    raw: shared.Raw = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Print a result's rows.

    \b
    Example:
      graphstore show city.db from_1 --limit 10
    """
    with opened(db, timeout) as store:
        print_result(store.result(result), view, limit, format, raw)


def print_result(
    result: Result, view: str | None, limit: int | None, format: Format, raw: bool
) -> None:
    if result.stale:
        tell("Note", f"result {result.name!r} is stale; `graphstore refresh` renews it")
    print_rows(result.columns(view), islice(result.rows(view, as_stored=True), limit), format, raw)
