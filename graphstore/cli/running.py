"""The commands that run algorithms and look after their results."""

from typing import Annotated

import typer

from graphstore import NodeText, Result, catalogue
from graphstore.cli import options as shared
from graphstore.cli import views
from graphstore.cli.options import Format, Heading, argument, number
from graphstore.cli.printing import print_outcome, say
from graphstore.cli.reading import print_result
from graphstore.cli.session import opened, opened_for_nodes, progress_bar, tell
from graphstore.cli.wording import counted
from graphstore.errors import GraphStoreError, UsageError

_Text = str | None
_Nodes = list[str] | None

_NODES, _TUNING = Heading("Where to start and stop"), Heading("For one problem")
_RESULT, _WORK = Heading("The result"), Heading("How to compute")

# But for these and a view's, each parameter of `run` that is given goes on under its own name.
_NOT_PASSED_ON = "db graph algorithm name replace parquet no_save format raw timeout".split()  # noqa: SIM905


def names_starting(incomplete: str) -> list[str]:
    return [row.name for row in catalogue() if row.name.startswith(incomplete)]


def run(
    db: shared.Db,
    graph: shared.GraphName,
    algorithm: Annotated[
        str,
        argument(
            "ALGORITHM", "A name from `graphstore algorithms`.", autocompletion=names_starting
        ),
    ],
    source: Annotated[
        _Nodes, _NODES.option("--source", "NODE", "Where to start; repeatable.")
    ] = None,
    target: Annotated[
        _Nodes, _NODES.option("--target", "NODE", "Where to stop, or a flow's sink; repeatable.")
    ] = None,
    cutoff: Annotated[
        _Text, _NODES.option("--cutoff", "D", "Leave out what is farther than this.")
    ] = None,
    maximum: Annotated[bool | None, _TUNING.flag("--maximum", "mst: the heaviest forest.")] = None,
    k: Annotated[
        int | None, _TUNING.option("--k", "N", "k-paths: how many; 3 if left out.")
    ] = None,
    capacity: Annotated[
        _Text, _TUNING.option("--capacity", "EXPR", "min-cost-flow: each row's limit.")
    ] = None,
    direction: Annotated[
        _Text, _TUNING.option("--direction", "WAY", "degree: in, out or both.")
    ] = None,
    damping: Annotated[
        float | None, _TUNING.option("--damping", "D", "pagerank: 0.85 if left out.")
    ] = None,
    iterations: Annotated[
        int | None, _TUNING.option("--iterations", "N", "pagerank: exactly so many.")
    ] = None,
    samples: Annotated[
        int | None, _TUNING.option("--samples", "N", "betweenness: from so many sources.")
    ] = None,
    resolution: Annotated[
        float | None, _TUNING.option("--resolution", "R", "communities: more gives smaller ones.")
    ] = None,
    seed: Annotated[
        int | None, _TUNING.option("--seed", "N", "For communities and --samples.")
    ] = None,
    name: Annotated[_Text, _RESULT.option("--name", "RESULT", "The result's name.")] = None,
    replace: Annotated[bool, _RESULT.flag("--replace", "Overwrite a result of that name.")] = False,
    engine: Annotated[
        str, _WORK.option("--engine", "ENGINE", "auto, reference or compiled.")
    ] = "auto",
    sources: Annotated[_Text, _NODES.option("--sources", "FILE", "Sources, one to a line.")] = None,
    targets: Annotated[
        _Text, _NODES.option("--targets", "FILE", "The only targets to store.")
    ] = None,
    pairs: Annotated[
        _Text, _NODES.option("--pairs", "FILE", "For `pairs`: a file of pairs.")
    ] = None,
    pairs_query: Annotated[
        _Text, _NODES.option("--pairs-query", "SQL", "A query for them, in its place.")
    ] = None,
    workers: Annotated[
        int | None, _WORK.option("--workers", "N", "Threads; one a core if left out.")
    ] = None,
    scheduler: Annotated[
        _Text, _WORK.option("--scheduler", "ADDRESS", "Run on this Dask cluster.")
    ] = None,
    parquet: Annotated[
        _Text, _RESULT.option("--parquet", "FOLDER", "Write distances here, not to DB.")
    ] = None,
    no_save: Annotated[
        bool, _RESULT.flag("--no-save", "Print the rows, and store nothing.")
    ] = False,
    force: Annotated[bool, _WORK.flag("--force", "Run it however large or slow it is.")] = False,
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
    """Run an algorithm and store its result.

    A problem's name, such as sssp or mst, picks the fastest algorithm that is right for the graph.
    `graphstore algorithms NAME` explains a problem, and says which options it takes.

    \b
    Example:
      graphstore run city.db roads sssp --source 1 --name from_1
    """
    if parquet is not None and (no_save or replace or name is not None):
        raise UsageError("--parquet stores no result; leave out --name, --replace and --no-save")
    given = dict(locals())
    skipped = (*_NOT_PASSED_ON, *views.KEYWORDS)
    options = {k: value for k, value in given.items() if k not in skipped and value is not None}
    options["source"] = source and [*map(NodeText, source)]
    if target:
        options["target"] = NodeText(*target) if len(target) == 1 else [*map(NodeText, target)]
    if cutoff is not None:
        options["cutoff"] = number(cutoff, "--cutoff")
    with opened_for_nodes(db, graph, timeout) as store:
        seen = views.seen(store, graph, given)
        if parquet is not None:
            with progress_bar() as options["progress"]:
                rows = store.run_to_parquet(seen, algorithm, parquet, **options)
            summary = f"Wrote {counted(rows, 'row')} to {parquet!r}"
            print_outcome(summary, {"folder": parquet, "row_count": rows}, format)
            return
        with progress_bar() as options["progress"]:
            result = store.run(
                seen, algorithm, name=name, replace=replace, save=not no_save, **options
            )
        if no_save:
            print_result(result, None, None, format, raw)
        else:
            (row,) = store.sql("SELECT * FROM gs_results WHERE result = ?", [result.name])
            print_outcome(_summary("Stored", result), dict(row), format)


def verify(
    db: shared.Db, result: shared.ResultName, timeout: shared.Timeout = shared.TIMEOUT
) -> None:
    """Check a result against its graph.

    The result must prove itself, by its certificate, on the graph as it is now.

    \b
    Example:
      graphstore verify city.db from_1
    """
    with opened(db, timeout) as store:
        stored = store.result(result)
        with progress_bar() as progress:
            stored.verify(progress=progress)
        still = "is stale, but still" if stored.stale else "is"
        say(f"Verified: result {result!r} {still} right for graph {stored.graph!r}")


def refresh(
    db: shared.Db,
    names: Annotated[_Nodes, argument("RESULT", "Only these results.")] = None,
    timeout: shared.Timeout = shared.TIMEOUT,
) -> None:
    """Run stale results again.

    One that can no longer be run stays as it is, and the others go on.

    \b
    Example:
      graphstore refresh city.db
    """
    failed = False
    with opened(db, timeout) as store:
        stale = [r for r in (map(store.result, names) if names else store.results()) if r.stale]
        for result in stale:
            if result.engine == "external" and not names:
                tell("Note", f"result {result.name!r} holds saved values, and stays stale")
                continue
            try:
                with progress_bar() as progress:
                    renewed = store.refresh(result.name, progress=progress)
            except GraphStoreError as error:
                failed, renewed = True, []
                tell("Error", error)
            for fresh in renewed:
                say(_summary("Refreshed", fresh))
    if not stale:
        say("Nothing is stale.")
    raise typer.Exit(int(failed))


def _summary(verb: str, result: Result) -> str:
    held = " and ".join(result.views)
    return f"{verb} {result.name!r} in {held}: {result.summary}, {result.seconds:.3f} s"
