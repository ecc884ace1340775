"""Sharing batches of sources out, over threads or a cluster."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any, Protocol

from graphstore._common.threads import map_in_threads
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.job import Execution


class Work(Protocol):
    """It is pickled for a cluster, where each process makes its own `search`."""

    @property
    def search(self) -> Any: ...

    def rows(self, batch: Array) -> Any: ...


def shared_out(
    work: Work, batches: Sequence[Array], execution: Execution, workers: int
) -> Iterator[Any]:
    """What each batch gives, in their order."""
    if execution.cluster is None:
        _ = work.search  # Made now, so that several threads do not each make one.
        solved = map_in_threads(work.rows, batches, workers if len(batches) > 1 else 1)
    else:
        from graphstore._problems.framework.cluster import on_cluster

        solved = on_cluster(work, batches, execution.cluster)
    done, whole = 0, sum(map(len, batches))
    with closing(solved):
        for batch, rows in zip(batches, solved, strict=True):
            yield rows
            if len(batches) > 1:
                execution.progress("Searching", done := done + len(batch), whole)
