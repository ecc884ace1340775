"""Checked rows, put aside under provisional node numbers until all input has been read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphstore._formats.table import Column
from graphstore._kernels.arrays import Array
from graphstore._loading.numbering import NodeNumbering
from graphstore._loading.weights import CommonWeightType
from graphstore._storage.bulk.spool import Spool, Ticket

_LINE_BITS = 40
_NUMBERED_AT_ONCE = 1_500_000  # Rows, or twice the names known if that is more.


def locations_of(file: int, lines: Array) -> Array:
    """A row's file and line in one number, which sorts as the input does."""
    return lines + (file << _LINE_BITS)


def files_and_lines(locations: Array) -> tuple[Array, Array]:
    return locations >> _LINE_BITS, locations & ((1 << _LINE_BITS) - 1)


class StagedRows(NamedTuple):
    """`two_way` marks the rows that their file calls undirected. `data` holds dictionaries."""

    sources: Array
    targets: Array
    weights: Array
    locations: Array
    two_way: Array
    data: Array | None = None


class StagingArea:
    def __init__(self, spool: Spool) -> None:
        self.numbering, self.weight_type = NodeNumbering(), CommonWeightType()
        self.degrees = np.zeros(0, np.int64)
        self._has_data = False
        self._spool = spool
        self._waiting: list[tuple[Column, Column, list[Array]]] = []
        self._waiting_rows = 0
        self._tickets: list[list[Ticket]] = []

    def add(self, sources: Column, targets: Column, rest: list[Array], typed: bool) -> None:
        """The ends are still names. `rest` holds the other columns of `StagedRows`."""
        self.numbering.typed &= typed
        self._has_data |= len(rest) > 3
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
        if ends:
            self.degrees += np.bincount(np.concatenate(ends), minlength=size)
        for (*_, rest), sources, targets in zip(waiting, ends[::2], ends[1::2], strict=True):
            self._tickets.append(self._spool.put([sources, targets, *rest]))
        return numbers[len(ends) :]

    def drain(self) -> Iterator[StagedRows]:
        """All rows in the order of the input, once."""
        self._tickets.reverse()
        while self._tickets:
            rows = StagedRows(*self._spool.take(self._tickets.pop()))
            if self._has_data and rows.data is None:
                rows = rows._replace(data=np.full(len(rows.locations), None))
            yield rows._replace(weights=self.weight_type.convert(rows.weights))
