"""The attributes of many rows, as columns. A load sorts and spools one as it does an array."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore._graphs.attributes import Attributes, as_json
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.buffers import TEXT
from graphstore._storage.bulk.spool import size_of
from graphstore._storage.ingest.json_columns import json_objects
from graphstore._storage.snapshots.cells import Cells, cells_by_name, cells_of

Columns = dict[tuple[str, pa.DataType], pa.Array]


@dataclass
class AttributeBlock:
    """`columns` hold booleans, 64-bit numbers or `TEXT`, and are null where a row has no value.

    A row with values of other kinds has its dictionary in `irregular`, and nothing in the columns.
    A row is not `given` if its input keeps no columns: it says nothing, not even "no attributes".
    """

    given: Array
    columns: Columns
    irregular: Array | None = None

    @classmethod
    def nothing(cls, size: int) -> "AttributeBlock":
        return cls(np.zeros(size, bool), {})

    @classmethod
    def of_columns(cls, size: int, columns: Mapping[str, pa.Array]) -> "AttributeBlock":
        return cls(np.ones(size, bool), {(n, column.type): column for n, column in columns.items()})

    @classmethod
    def of_dicts(cls, rows: Sequence[Attributes | None]) -> "AttributeBlock":
        return cls(np.array([row is not None for row in rows], bool), {}, objects(rows))

    @classmethod
    def joined(cls, parts: Sequence["AttributeBlock"]) -> "AttributeBlock":
        columns = {
            key: pa.concat_arrays(
                [p.columns[key] if key in p.columns else pa.nulls(len(p), key[1]) for p in parts]
            )
            for key in dict.fromkeys(key for part in parts for key in part.columns)
        }
        block = cls(np.concatenate([np.zeros(0, bool), *(p.given for p in parts)]), columns)
        if any(part.irregular is not None for part in parts):
            block.irregular = np.concatenate([part.irregular_or_none() for part in parts])
        return block

    def __len__(self) -> int:
        return len(self.given)

    def __getitem__(self, rows: Array | slice) -> "AttributeBlock":
        """As for an array: a slice, a mask or places."""
        if isinstance(rows, slice):
            columns = {key: column[rows] for key, column in self.columns.items()}
        else:
            rows = np.flatnonzero(rows) if rows.dtype == bool else rows
            places = buffers.from_numpy(rows)
            columns = {key: column.take(places) for key, column in self.columns.items()}
        irregular = None if self.irregular is None else self.irregular[rows]
        return AttributeBlock(self.given[rows], columns, irregular)

    take = __getitem__

    def __reduce__(self) -> tuple[Any, ...]:
        """A slice of an Arrow array would be pickled with all that it was cut from."""
        columns = {key: pa.concat_arrays([column]) for key, column in self.columns.items()}
        return AttributeBlock, (self.given, columns, self.irregular)

    @property
    def nbytes(self) -> int:
        return size_of([self.given, *self.columns.values()]) + (
            0 if self.irregular is None else size_of([self.irregular])
        )

    def replaced(self, rows: Mapping[int, Attributes | None]) -> "AttributeBlock":
        """With other attributes for the rows at these places."""
        if not rows:
            return self
        places = np.arange(len(self))
        places[list(rows)] = np.arange(len(self), len(self) + len(rows))
        return self.joined([self, self.of_dicts(list(rows.values()))])[places]

    def has_values(self) -> Array:
        found = self.irregular_or_none().astype(bool)
        for column in self.columns.values():
            found |= buffers.to_numpy(column.is_valid())
        return found

    def irregular_rows_with(self, name: str) -> list[int]:
        rows = () if self.irregular is None else self.irregular.tolist()
        return [at for at, row in enumerate(rows) if row and name in row]

    def dicts(self) -> list[Attributes | None]:
        """Each row's attributes, or None where they are not given."""
        pairs = zip(self.irregular_or_none().tolist(), self.given.tolist(), strict=True)
        rows: list[Any] = [row or ({} if is_given else None) for row, is_given in pairs]
        for (name, _), column in self.columns.items():
            for row, value in zip(rows, column.to_pylist(), strict=True):
                if value is not None:
                    row[name] = value
        return rows

    def as_json(self) -> Any:
        """A column for `inserts`, with NULL for a row that has no attribute."""
        if self.irregular is not None or not self.columns:
            return objects([as_json(row) for row in self.dicts()])
        return json_objects([(name, column) for (name, _), column in self.columns.items()])

    def cells(self) -> dict[str, Cells]:
        """For each attribute that some row has."""
        if self.irregular is not None or len(dict(self.columns.keys())) < len(self.columns):
            return cells_by_name(self.dicts())
        used = {n: c for (n, _), c in self.columns.items() if c.null_count < len(c)}
        return {name: _as_cells(column) for name, column in used.items()}

    def irregular_or_none(self) -> Array:
        return np.full(len(self), None) if self.irregular is None else self.irregular


def _as_cells(column: pa.Array) -> Cells:
    if column.type == pa.float64():
        missing = buffers.from_numpy(np.array([np.nan]))[0]
        return Cells(buffers.to_numpy(pc.coalesce(column, missing)))
    if column.type != TEXT and not column.null_count:
        return Cells(buffers.to_numpy(column.cast(pa.int64())))
    coded = pc.dictionary_encode(column, null_encoding="encode")
    labels = cells_of(coded.dictionary.to_pylist()).tolist()
    return Cells(buffers.to_numpy(coded.indices), objects(labels))
