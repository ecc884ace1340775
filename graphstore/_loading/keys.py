"""The column that names each row of a load."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from graphstore._common.messages import quoted
from graphstore._common.values import INT64_MAX, INT64_MIN
from graphstore._formats.table import Column, InputTable
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.sorting import run_starts, stable_order
from graphstore._loading.names import NameReader, packed_names
from graphstore._loading.numbering import NodeNumbering
from graphstore._storage.format.names import is_plain_text
from graphstore._storage.ingest.batches import KeyedRows
from graphstore.errors import LoadError

NO_KEY = -1


def read_keys(table: InputTable, column: Column, kind: str | None) -> tuple[Column, dict[int, str]]:
    """The keys, and what is wrong with each bad one. Only a stored graph's rows may lack theirs."""
    keys, bad = NameReader(replace(table, numbered=None, notes=[]), kind).read(column, "key")
    if not isinstance(keys, list):
        return keys, bad
    keys = [int(key) if isinstance(key, float) and key.is_integer() else key for key in keys]
    for row, key in enumerate(keys):
        is_integer = isinstance(key, int) and INT64_MIN <= key <= INT64_MAX
        if not (key is None or is_integer or (isinstance(key, str) and is_plain_text(key))):
            bad[row] = f"the key {quoted(key, 40)} is neither a 64-bit integer nor text"
    return keys, {} if table.format == "graph" and all(keys[r] is None for r in bad) else bad


class Keys:
    """A load's keys. Like names of nodes, those from text become integers if all of them can.

    So a row first gets a ticket, and after `finish`, `numbers` turns that into a place in `values`.
    """

    def __init__(self) -> None:
        self.values: Array = np.empty(0, np.int64)
        self._numbering, self._columns, self._size = NodeNumbering(), list[Column](), 0
        self._uses: list[list[Array]] = []

    def add(self, keys: Column, typed: bool) -> Array:
        tickets, has_key = np.full(len(keys), NO_KEY), np.ones(len(keys), bool)
        if isinstance(keys, list):
            has_key = np.array([key is not None for key in keys], bool)
            keys = packed_names([key for key in keys if key is not None])
        tickets[has_key] = np.arange(self._size, self._size + len(keys))
        self._numbering.typed &= typed
        self._columns.append(keys)
        self._size += len(keys)
        return tickets

    def finish(self, may_retype: bool) -> None:
        arrivals = self._numbering.numbers(self._columns)
        self.values, places = self._numbering.finish(may_retype, lambda note: None)
        self._numbers = np.concatenate([*(places[part] for part in arrivals), [NO_KEY]])
        self._columns.clear()

    def numbers(self, tickets: Array) -> Array:
        return self._numbers.take(tickets)

    def at(self, numbers: Array) -> Array:
        has_key = numbers != NO_KEY
        if has_key.all():
            return self.values.take(numbers)
        keys = np.full(len(numbers), None)
        keys[has_key] = objects(self.values.take(numbers[has_key]).tolist())
        return keys

    def note_uses(self, numbers: Array, *columns: Array) -> None:
        """Any thread may tell of the sources, targets, locations and places of stored rows."""
        if len(self.values):
            self._uses.append([column[numbers != NO_KEY] for column in (numbers, *columns)])

    def uses(self, where: Callable[[Array], str]) -> KeyedRows:
        """Raises if a key is repeated, and `where` words a location."""
        if not self._uses:
            return KeyedRows(*[np.empty(0, np.int64)] * 4)
        columns = [np.concatenate(parts) for parts in zip(*self._uses, strict=True)]
        self._uses.clear()
        order = stable_order(columns[0], columns[3])
        numbers, sources, targets, locations, places = (column[order] for column in columns)
        starts = run_starts(numbers)
        is_way_back = starts[:-1] & (sources[1:] == targets[:-1]) & (targets[1:] == sources[:-1])
        if len(repeats := np.flatnonzero(~starts[1:] & ~is_way_back)):
            row = repeats[locations[repeats + 1].argmin()]
            key = quoted(self.values.item(numbers[row]), 40)
            raise LoadError(
                f"{where(locations[row + 1])}: the key {key} "
                f"repeats that of {where(locations[row])}\nNothing was stored; only the two "
                "directions of one row of a directed graph may share a key"
            )
        return KeyedRows(self.values.take(numbers), sources, targets, places)
