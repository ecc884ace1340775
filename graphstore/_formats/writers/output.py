"""What every writer takes: pages of SQLite values, and what is known of them beforehand."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeAlias

Page: TypeAlias = Sequence[Sequence[object]]
Shape: TypeAlias = list[Sequence[float]]

_PAGE = 5000


class Block(Sequence[Sequence[object]]):
    """A page that is held as NumPy columns, which a writer may take as they are."""

    def __init__(self, columns: Sequence[Any]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Sequence[object]]:
        return zip(*(column.tolist() for column in self.columns), strict=True)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return Block([column[at] for column in self.columns])
        return tuple(column.item(at) for column in self.columns)


@dataclass
class OutputTable:
    """`types` has SQLite's names for the types in each column. `pages()` can be called again.

    The columns in `json_columns` hold JSON as text. Where the rows are a graph's edges, `directed`
    is set, and `nodes()` gives each node with its data. `graph_data` holds the attributes of the
    graph as a whole, and `weight_name` is the column that its weights were loaded from. For a map,
    `shape_of` gives each row's points, in the coordinates of `system`.
    """

    columns: Sequence[str]
    pages: Callable[[], Iterable[Page]]
    types: Sequence[set[str]] = ()
    json_columns: tuple[str, ...] = ()
    directed: bool | None = None
    nodes: Callable[[], Iterable[Sequence[object]]] | None = None
    graph_data: dict[str, object] = field(default_factory=dict)
    weight_name: str | None = None
    shape_of: Callable[[Sequence[Any]], Shape] | None = None
    system: str | None = None

    def rows(self) -> Iterator[Sequence[object]]:
        return (row for page in self.pages() for row in page)


def paged(rows: Iterable[Sequence[object]]) -> Iterator[Page]:
    remaining = iter(rows)
    while page := list(islice(remaining, _PAGE)):
        yield page


def plain(value: object) -> object:
    """A BLOB as the JSON that it holds, as a tuple node's does, or else as hexadecimal text."""
    if type(value) is not bytes:
        return value
    if value.startswith((b"[", b"{")):
        with suppress(ValueError, RecursionError):
            return json.loads(value)
    return value.hex()


def as_text(value: object) -> str:
    """A value for a format that has only text. A float keeps every bit."""
    value = plain(value)
    if isinstance(value, list | dict):
        return json.dumps(value, separators=(",", ":"))
    return "" if value is None else str(value)


def beside(own: dict[str, Any], attributes: dict[str, Any]) -> dict[str, Any]:
    """An attribute that has the name of one of the format's own fields gets an underscore."""
    return own | {f"{name}{'_' * (name in own)}": value for name, value in attributes.items()}
