"""One column of many rows, in the form that an expression reads quickly."""

from collections.abc import Sequence
from contextlib import suppress
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from graphstore._graphs.attributes import Attributes
from graphstore._kernels.arrays import Array, objects
from graphstore._storage.views.evaluation import as_cell


class Cells(NamedTuple):
    """`values` are integers, or floats with NaN for NULL; or else places among the `labels`."""

    values: Array
    labels: Array | None = None

    def take(self, rows: Array) -> "Cells":
        return Cells(self.values[rows], self.labels)

    def tolist(self) -> list[Any]:
        if self.labels is not None:
            return list(self.labels[self.values].tolist())
        cells = self.values.astype(object)
        cells[self.values != self.values] = None
        return list(cells.tolist())


def nothing(size: int) -> Cells:
    return Cells(np.full(size, np.nan))


def cells_of(values: Sequence[object] | Array) -> Cells:
    """An integer stays an integer, and a float a float."""
    if isinstance(values, np.ndarray):
        return Cells(values) if values.dtype != object else cells_of(values.tolist())
    kinds = set(map(type, values))
    if kinds <= {float, NoneType}:
        return Cells(np.array(values, np.float64))
    if kinds <= {int, bool}:
        with suppress(OverflowError):
            return Cells(np.array(values, np.int64))
    is_text = kinds <= {str, NoneType}
    distinct = values if is_text else [(type(cell), cell) for cell in map(as_cell, values)]
    places: dict[Any, int] = {}
    codes = np.array([places.setdefault(cell, len(places)) for cell in distinct], np.int32)
    return Cells(codes, objects([as_cell(label) if is_text else label[1] for label in places]))


def cells_by_name(rows: Sequence[Attributes | None]) -> dict[str, Cells]:
    """A column for each attribute that one of the rows has."""
    names = set[str]().union(*filter(None, rows))
    return {name: cells_of([row.get(name) if row else None for row in rows]) for name in names}
