"""The arrays that a load hands over to be written."""

from typing import NamedTuple

from graphstore._kernels.arrays import Array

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
    """Rows between node numbers, with the fields of a `StoredRow` and where each was read.

    `data` holds dictionaries, or None.
    """

    sources: Array
    targets: Array
    weights: Array
    locations: Array
    places: Array
    flipped: Array
    keys: Array
    data: Array

    def where(self, kept: Array) -> "RowArrays":
        return RowArrays(*(column[kept] for column in self))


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
    rows: RowArrays | None = None
