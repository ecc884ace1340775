"""A result's rows as arrays, which is several times quicker than as tuples."""

from collections.abc import Iterator

from graphstore._kernels.arrays import Array
from graphstore._storage.bulk import selects
from graphstore._storage.results import results
from graphstore._storage.results.stored_result import StoredResult


def blocks_of(result: StoredResult, view: str) -> Iterator[list[Array]]:
    """Use it up within one `db.reading()`."""
    info, width = results.current(result.db, result.info), len(results.COLUMNS[view])
    return selects.blocks(result.db, results.query_for(view), [info.id], width)
