"""The keywords of `GraphStore.run`."""

import inspect
from collections.abc import Iterable
from typing import Any

from graphstore._messages import Progress, no_progress, shown, suggestion
from graphstore._problems.request import Request
from graphstore._problems.solver import Means
from graphstore._threads import checked_workers
from graphstore._values import Weight
from graphstore.errors import UsageError
from graphstore.storage.database import Database


def read(db: Database, algorithm: str, **options: Any) -> tuple[Request, Means]:
    known = list(inspect.signature(_split).parameters)[1:]
    for name in options.keys() - known:
        raise UsageError(f"run has no option {shown(name)}{suggestion(name, known)}")
    request, means = _split(algorithm, **options)
    return request.checked().with_lists_read(db), means


def _split(
    algorithm: str,
    *,
    source: Any = None,
    sources: Any = None,
    target: Any = None,
    targets: Any = None,
    pairs: Any = None,
    pairs_query: str | None = None,
    cutoff: Weight | None = None,
    engine: str = "auto",
    force: bool = False,
    workers: int | None = None,
    client: Any = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> tuple[Request, Means]:
    if source is not None and sources is not None:
        raise UsageError("give --source or --sources, not both")
    if client is not None and scheduler is not None:
        raise UsageError("give a client or a scheduler, not both")
    if source is not None:
        sources = source if _are_several(source) else [source]
    if _are_several(target) and targets is None:
        target, targets = None, target
    request = Request(
        algorithm, sources, target, targets, pairs, pairs_query, cutoff, engine, force
    )
    return request, Means(checked_workers(workers), scheduler or client, progress)


def _are_several(nodes: Any) -> bool:
    """A tuple is one node."""
    return isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes | tuple)
