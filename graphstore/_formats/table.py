"""What every reader returns: a table of cells in batches, and what the file says about it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from graphstore._common.messages import quoted
from graphstore._common.values import Node
from graphstore.errors import LoadError

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T")
Column: TypeAlias = "pa.Array | list[object]"

MAX_DECLARED_NODES = 100_000_000
MAX_COLUMNS = 10_000
SAMPLE_ROWS = 300
BATCH_ROWS = 250_000


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. `node_table`: its rows are nodes, and not edges.

    `column_names` are all that the user names, and `end_names` the source's and the target's.
    """

    input_format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    raw: bool = False
    column_names: tuple[str, ...] = ()
    node_table: bool = False
    end_names: tuple[str, ...] = ()
    keep_all: bool = False
    sheet: str | int | None = None
    no_edge: object = None


class BadRow(NamedTuple):
    line: int
    reason: str
    text: str


class Batch(NamedTuple):
    """Some rows: the wanted columns by number, each row's line, and rows that could not be split.

    `text_of(i)` is row i as it was written.
    """

    columns: dict[int, Column]
    lines: Sequence[int]
    bad: Sequence[BadRow] = ()
    text_of: Callable[[int], str] | None = None


@dataclass
class InputTable:
    """A reader may add to `notes`, `passed_over`, `nodes` and `late_columns` as batches go by."""

    format: str
    columns: list[str]
    sample: Sequence[Sequence[object]]
    batches: Callable[[Sequence[int]], Iterator[Batch]]
    named: bool = True  # False where `columns` are just numbers.
    typed: bool = False  # Cells carry their types, so that the text "7" is no integer.
    fixed_ends: bool = False  # The format puts the source first and the target second.
    unit: str = "line"
    separator: str | None = None
    sheet: str | None = None
    has_header: bool | None = None
    doubtful_header: bool = False  # The first row is read as data, but nobody said so.

    directed: bool | None = None
    mirrored: bool = False  # An undirected edge stands for two arcs, not for one as written.
    two_way_column: int | None = None  # Of booleans, where only some edges are undirected.
    always_kept: Sequence[int] = ()  # Columns that are attributes even if nobody asks.
    duplicates: str = "min"
    declared_rows: int | None = None
    numbered: int | None = None  # The nodes are exactly 1 to this number.
    nodes: list[tuple[Node, dict[str, object]]] = field(default_factory=list)
    graph_data: dict[str, object] = field(default_factory=dict)  # Of the graph as a whole.
    weight_name: str | None = None  # What the column "weight" was called before it was stored.

    remedy: str = "`skip_bad_rows=True` passes over such rows"
    other_format: str | None = None  # A hint, if it may be no table at all.
    passed_over: int = 0
    late_columns: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes and len(self.notes) < 20:
            self.notes.append(text)

    def rewrite_batches(self, rewrite: Callable[[Batch], Iterable[Batch]]) -> None:
        """From now on, each batch that is read gives way to those that `rewrite` makes of it."""
        read = self.batches
        self.batches = lambda wanted: (new for batch in read(wanted) for new in rewrite(batch))


def bad_line(file: str, line: int, reason: str, text: str, unit: str = "line") -> LoadError:
    return LoadError(f"{file}, {unit} {line}: {reason}: {quoted(text, 120)}")


def declared_nodes(file: str, number: int) -> int:
    if number > MAX_DECLARED_NODES:
        raise LoadError(f"{file} declares {number:,} nodes; the limit is {MAX_DECLARED_NODES:,}")
    return number


def in_chunks(rows: Iterable[T]) -> Iterator[list[T]]:
    """Rows that are Python objects, in batches that are smaller because such rows are larger."""
    remaining = iter(rows)
    return iter(lambda: list(islice(remaining, BATCH_ROWS // 5)), [])
