"""The keywords of `GraphStore.run`."""

import inspect
from collections.abc import Iterable
from typing import Any

from graphstore._common.messages import Progress, no_progress, quoted, suggestion
from graphstore._common.threads import checked_workers
from graphstore._common.values import Weight
from graphstore._problems.framework.request import Request
from graphstore._problems.framework.solver import Execution
from graphstore._storage.connection.database import Database
from graphstore.errors import UsageError


def read(db: Database, algorithm: str, **options: Any) -> tuple[Request, Execution]:
    known = list(inspect.signature(_split).parameters)[1:]
    for name in options.keys() - known:
        raise UsageError(f"run has no option {quoted(name)}{suggestion(name, known)}")
    request, execution = _split(algorithm, **options)
    return request.checked().with_lists_read(db), execution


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
) -> tuple[Request, Execution]:
    if source is not None and sources is not None:
        raise UsageError("give `source=` or `sources=`, not both")
    if client is not None and scheduler is not None:
        raise UsageError("give a client or a scheduler, not both")
    if source is not None:
        sources = source if _are_several(source) else [source]
    if _are_several(target) and targets is None:
        target, targets = None, target
    request = Request(
        algorithm, sources, target, targets, pairs, pairs_query, cutoff, engine, force
    )
    return request, Execution(checked_workers(workers), scheduler or client, progress)


def _are_several(nodes: Any) -> bool:
    """A tuple is one node."""
    return isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes | tuple)
