"""The commands that look after the file."""

from typing import Annotated

import typer

from graphstore.cli import options as shared
from graphstore.cli.options import argument, flag
from graphstore.cli.printing import say
from graphstore.cli.session import opened, progress_bar, tell
from graphstore.cli.wording import counted
from graphstore.errors import UsageError


def drop(
    db: shared.Db,
    graph: shared.WhichGraph = None,
    result: shared.WhichResult = None,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Remove a result, a view, or a graph with all of these.

    Later loads and runs reuse the space; `graphstore vacuum` gives it back.

    \b
    Example:
      graphstore drop city.db --result from_1
    """
    if (graph is None) == (result is None):
        raise UsageError("give either --graph or --result")
    with opened(db, timeout) as store, progress_bar() as progress:
        progress("Dropping", 0, None)
        if graph is not None and store.graph(graph).definition is not None:
            store.drop_view(graph)
            dropped = f"view {graph!r}"
        elif graph is not None:
            dropped = f"graph {graph!r} and its {counted(store.drop_graph(graph), 'result')}"
        elif result is not None:
            store.drop_result(result)
            dropped = f"result {result!r}"
    say(f"Dropped {dropped}")


def check(
    db: shared.Db,
    repair: Annotated[bool, flag("--repair", "First rebuild the caches from the rows.")] = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Look for damage in the file.

    It runs SQLite's integrity check, and then tests graphstore's own invariants.

    \b
    Example:
      graphstore check city.db
    """
    with opened(db, timeout) as store, progress_bar() as progress:
        problems = store.check(repair=repair, progress=progress)
    for problem in problems:
        tell("Error", problem)
    if problems:
        raise typer.Exit(1)
    say(f"{db!r} is ok")


def backup(
    db: shared.Db,
    file: Annotated[str, argument("FILE", "The copy to make.")],
    replace: shared.ReplaceFile = False,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Make a consistent copy, even while others write.

    \b
    Example:
      graphstore backup city.db city-monday.db
    """
    with opened(db, timeout) as store, progress_bar() as progress:
        store.backup(file, replace=replace, progress=progress)
    say(f"Copied {db!r} to {file!r}")


def vacuum(db: shared.Db, timeout: shared.Timeout = shared.TIMEOUT) -> None:
    """Give free space back to the disk.

    It rewrites the whole file, and needs room for two more copies meanwhile.

    \b
    Example:
      graphstore vacuum city.db
    """
    with opened(db, timeout) as store, progress_bar() as progress:
        progress("Rewriting", 0, None)
        store.vacuum()
        ((size,),) = store.sql(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        )
    say(f"{db!r} now takes {size / 1e6:,.1f} MB")
