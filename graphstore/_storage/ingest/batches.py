"""The arrays that a load hands over to be written."""

from typing import Any, NamedTuple

from graphstore._kernels.arrays import Array
from graphstore._storage.ingest.attribute_block import AttributeBlock
from graphstore._storage.snapshots.row_cache import RowBlock

STORED = -1
"""The location of a row that the graph has already: before all input."""


class EdgeArrays(NamedTuple):
    """Edges between node numbers, sorted and distinct."""

    sources: Array
    targets: Array
    weights: Array

    def where(self, kept: Array) -> "EdgeArrays":
        return EdgeArrays(*(column[kept] for column in self))


class RowArrays(NamedTuple):
    """Rows between node numbers, with the fields of a `StoredRow` and where each was read."""

    sources: Array
    targets: Array
    weights: Array
    locations: Array
    places: Array
    flipped: Array
    keys: Array
    data: AttributeBlock

    def where(self, kept: Array) -> "RowArrays":
        return RowArrays._make(column[kept] for column in self)


class PreparedRows(NamedTuple):
    """With their attributes as JSON and for the cache, and summaries of the edges of some."""

    rows: RowArrays
    texts: Any
    names: list[str]
    block: RowBlock
    summarised: Array
    summaries: Array


class KeyedRows(NamedTuple):
    """The rows of a load that have keys, in the order of these."""

    keys: Array
    sources: Array
    targets: Array
    places: Array


class LoadNotes(NamedTuple):
    """Rows for `gs_load_notes`. `files` are places in the load's list of files."""

    files: Array
    lines: Array
    reasons: Array
    sources: Array
    targets: Array
    weights: Array


class MergedBatch(NamedTuple):
    """`replaces` holds the stored edges that some of `edges` were merged with, in order.

    `rows` are all that are to be kept of the `edges`, sorted.
    """

    edges: EdgeArrays
    notes: LoadNotes | None = None
    replaces: EdgeArrays | None = None
    rows: PreparedRows | None = None
