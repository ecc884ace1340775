"""Rows that are tuples, and also know their columns."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, ClassVar

from graphstore._common import frames
from graphstore._common.html import html_table


class Row(tuple[Any, ...]):
    """A tuple whose values can also be had by name: `row[0]`, `row["node"]` or `row.node`."""

    __slots__ = ()
    _fields: ClassVar[tuple[str, ...]] = ()  # As in a named tuple, where pandas looks for it.

    def keys(self) -> tuple[str, ...]:
        """The names of the columns, so that `dict(row)` works."""
        return self._fields

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._fields:
                raise KeyError(key)
            key = self._fields.index(key)
        return super().__getitem__(key)

    def __getattr__(self, name: str) -> Any:
        if name not in self._fields:
            raise AttributeError(f"the row has no column {name!r}")
        return self[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self._fields, tuple(self))


@lru_cache(maxsize=256)
def row_type(columns: tuple[str, ...]) -> type[Row]:
    return type("Row", (Row,), {"__slots__": (), "_fields": columns})


def _rebuilt(columns: tuple[str, ...], values: tuple[Any, ...]) -> Row:
    return row_type(columns)(values)


class Rows(list[Row]):
    """The rows of a query, with the names of its `columns`."""

    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self.columns = tuple(columns)
        super().__init__(map(row_type(self.columns), rows))

    def to_arrow(self) -> Any:
        """The rows as a `pyarrow.Table`."""
        return frames.as_arrow(frames.of_rows(self.columns, self))

    def to_pandas(self) -> Any:
        """The rows as a `pandas.DataFrame`."""
        return frames.as_pandas(frames.of_rows(self.columns, self))

    def _repr_html_(self) -> str:
        return html_table("", self.columns, self, len(self))
