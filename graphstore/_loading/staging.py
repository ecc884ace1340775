"""Checked rows, put aside under provisional node numbers until all input has been read."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from graphstore._formats.table import Column
from graphstore._kernels.arrays import Array, count_each
from graphstore._loading.numbering import NodeNumbering
from graphstore._loading.weights import CommonWeightType
from graphstore._storage.bulk.spool import Spool, Ticket
from graphstore._storage.ingest.attribute_block import AttributeBlock

FORWARD, BACKWARD, BOTH_WAYS = 1, 2, 3
BOTH_IF_MIXED = 7  # As written if every row is such, and the user asked for a directed graph.

_LINE_BITS = 40
_NUMBERED_AT_ONCE = 1_500_000  # Rows, or twice the names known if that is more.


def locations_of(file: int, lines: Array) -> Array:
    """A row's file and line in one number, which sorts as the input does."""
    return lines + (file << _LINE_BITS)


def files_and_lines(locations: Array) -> tuple[Array, Array]:
    return locations >> _LINE_BITS, locations & ((1 << _LINE_BITS) - 1)


class StagedRows(NamedTuple):
    """`ways` says in which directions each row goes. Its way back may have values of its own.

    `keys` holds tickets from `Keys`, and `places` numbers the rows.
    """

    sources: Array
    targets: Array
    weights: Array
    locations: Array
    ways: Array
    keys: Array | None = None
    data: AttributeBlock | None = None
    places: Array | None = None
    back_weights: Array | None = None
    back_data: AttributeBlock | None = None

    def where(self, kept: Array) -> "StagedRows":
        return StagedRows._make(column if column is None else column[kept] for column in self)

    def each_way(self, directed: bool, is_mixed: bool) -> "StagedRows":
        """A row for each direction. An undirected graph needs a second only for a second weight."""
        ways, weights, back_weights = self.ways, self.weights, self.back_weights
        if not is_mixed or (not directed and back_weights is None):
            ways = np.where(ways == BOTH_IF_MIXED, FORWARD, ways)
        if not directed and back_weights is None:
            ways = np.where(ways == BOTH_WAYS, FORWARD, ways)
        elif not directed and back_weights is not None and self.keys is not None:
            lighter = np.where(back_weights < weights, BACKWARD, FORWARD)  # A key names one row.
            ways = np.where(ways == BOTH_WAYS, lighter, ways)
        if (ways == FORWARD).all():
            return self
        chosen = np.flatnonzero(np.stack([ways & FORWARD, ways & BACKWARD], axis=1))
        rows, back = self.where(chosen >> 1), (chosen & 1).astype(bool)

        def either(forward: Array, backward: Array | None) -> Array:
            return forward if backward is None else np.where(back, backward, forward)

        data = rows.data
        if data is not None and rows.back_data is not None:
            data = AttributeBlock.joined([data, rows.back_data])[
                np.arange(len(back)) + back * len(back)
            ]
        return rows._replace(
            sources=either(rows.sources, rows.targets),
            targets=either(rows.targets, rows.sources),
            weights=either(rows.weights, rows.back_weights),
            data=data,
            back_data=None,
        )


class StagingArea:
    def __init__(self, spool: Spool) -> None:
        self.numbering, self.weight_type = NodeNumbering(), CommonWeightType()
        self.degrees = np.zeros(0, np.int64)
        self._spool = spool
        self._waiting: list[tuple[Column, Column, dict[str, Array]]] = []
        self._waiting_rows = 0
        self._tickets: list[tuple[list[str], list[Ticket]]] = []

    def add(self, sources: Column, targets: Column, rest: dict[str, Array], typed: bool) -> None:
        """The ends are still names. `rest` holds the other columns of `StagedRows`."""
        self.numbering.typed &= typed
        self._waiting.append((sources, targets, rest))
        self._waiting_rows += len(sources)
        if self._waiting_rows >= max(_NUMBERED_AT_ONCE, 2 * len(self.numbering)):
            self.flush()

    def add_nodes(self, names: Column, typed: bool) -> Array:
        self.numbering.typed &= typed
        return self.flush(names)[0]

    def flush(self, *names: Column) -> list[Array]:
        """Number the rows that wait, and these names with them."""
        waiting, self._waiting, self._waiting_rows = self._waiting, [], 0
        if not waiting and not names:
            return []
        numbers = self.numbering.numbers([*(end for rows in waiting for end in rows[:2]), *names])
        ends = numbers[: 2 * len(waiting)]
        size = len(self.numbering)
        self.degrees = np.pad(self.degrees, (0, size - len(self.degrees)))
        for end in ends:
            count_each(end, self.degrees)
        for (*_, rest), sources, targets in zip(waiting, ends[::2], ends[1::2], strict=True):
            columns = {"sources": sources, "targets": targets, **rest}
            self._tickets.append((list(columns), self._spool.put(list(columns.values()))))
        return numbers[len(ends) :]

    def drain(self) -> Iterator[StagedRows]:
        """All rows in the order of the input, once."""
        self._tickets.reverse()
        while self._tickets:
            names, tickets = self._tickets.pop()
            columns: list[Any] = self._spool.take(tickets)
            rows = StagedRows(**dict(zip(names, columns, strict=True)))
            if rows.back_weights is not None:
                rows = rows._replace(back_weights=self.weight_type.convert(rows.back_weights))
            yield rows._replace(weights=self.weight_type.convert(rows.weights))
