"""Checking a result against its graph as that is now, by its problem's certificate."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from graphstore._common.messages import Progress, quoted
from graphstore._kernels.arrays import NO_PARENT, Array
from graphstore._problems import catalogue
from graphstore._problems.framework.evidence import Evidence, Refuted
from graphstore._problems.framework.job import Execution, Job
from graphstore._problems.framework.request import Request
from graphstore._storage.format.names import decoded
from graphstore._storage.results import results
from graphstore._storage.results.blocks import blocks_of
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.stored_result import StoredResult
from graphstore._storage.snapshots.node_table import NodeTable, name_array
from graphstore.errors import NodeNotFoundError, UnsuitableGraphError, VerificationError


def verify(result: StoredResult, progress: Progress) -> None:
    db, origin, graph = result.db, result.origin, result.graph()
    with db.reading(), origin.reading():
        info = results.current(db, result.info)
        request = Request.restored(results.request_of(db, info))
        problem = catalogue.KINDS[info.kind]
        job = Job(graph, request, Execution(progress=progress))
        of_nodes = {"source", "target", "parent", "node", *["value"] * problem.values_are_nodes}

        def batches(view: str) -> Iterator[ResultRows]:
            for block in blocks_of(result, view):
                named = zip(results.COLUMNS[view], block, strict=True)
                columns = (
                    _numbers(job.nodes, c) if n in of_nodes else c.astype(object) for n, c in named
                )
                yield ResultRows(view, tuple(columns))

        what = f"{'the stale ' * info.stale}result {quoted(info.result)}"
        with refusing(what, job.reader.title):
            job.read(with_edges=True)
            problem.certify(Evidence(job, info.value, batches))
        if (rows := results.count_rows(db, info)) != info.row_count:
            raise VerificationError(f"{what} has {rows:,} of its {info.row_count:,} rows")


@contextmanager
def refusing(what: str, graph: str) -> Iterator[None]:
    """Raise whatever speaks against a result as a `VerificationError`."""
    try:
        with np.errstate(over="ignore"):  # A sum that overflows is no shorter path.
            yield
    except (Refuted, NodeNotFoundError, UnsuitableGraphError) as why:
        raise VerificationError(f"{what} is not right for {graph}: {why}") from None


def _numbers(nodes: NodeTable, column: Array) -> Array:
    if column.dtype == np.int64:
        return nodes.numbers(column)
    cells = column.tolist()
    present = [place for place, cell in enumerate(cells) if cell is not None]
    found = np.full(len(cells), NO_PARENT, np.int32)
    found[present] = nodes.numbers(name_array([decoded(cells[place]) for place in present]))
    return found
