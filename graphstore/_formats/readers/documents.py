"""What the formats that describe a whole graph share: a limit on size, and one kind of table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphstore._common.values import Node
from graphstore._formats.table import BATCH_ROWS, MAX_COLUMNS, SAMPLE_ROWS, Batch, InputTable
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

MAX_DOCUMENT = 1 << 30
_ALWAYS_ALLOWED = 50 << 20
_MOST_EXPANSION = 200  # Real documents reach about 30.


def refuse_expansion(source: InputFile, size: int) -> None:
    """Raise if the file may not grow to this many bytes."""
    if size > MAX_DOCUMENT:
        raise LoadError(
            f"{source.label} is over {MAX_DOCUMENT >> 30} GB, the limit for its format; "
            "save its edges as CSV"
        )
    if size > _ALWAYS_ALLOWED and size > _MOST_EXPANSION * source.packed_size:
        raise LoadError(
            f"{source.label} expands to over {_MOST_EXPANSION} times its size, the limit for its "
            "format; save its edges as CSV"
        )


def limited(source: InputFile, blocks: Iterable[bytes] | None = None) -> Iterator[bytes]:
    """The blocks, or else the file's bytes, for as long as they stay within the limits."""
    size = 0
    for block in iter(lambda: source.read(1 << 22), b"") if blocks is None else blocks:
        refuse_expansion(source, size := size + len(block))
        yield block


@dataclass
class Document:
    """A graph as a file or a library describes it. `lines` say where each edge stands.

    An edge lacking an attribute takes it from `defaults`. As in NetworkX, the default weight is 1.
    """

    nodes: list[tuple[Node, dict[str, object]]] = field(default_factory=list)
    sources: list[Any] = field(default_factory=list)
    targets: list[Any] = field(default_factory=list)
    data: list[Mapping[Any, object]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    two_way: list[bool] = field(default_factory=list)
    defaults: dict[Any, object] = field(default_factory=dict)
    graph_data: dict[str, object] = field(default_factory=dict)

    def add_edge(
        self, line: int, source: Node, target: Node, data: Mapping[Any, object], two_way: bool
    ) -> None:
        self.lines.append(line)
        self.sources.append(source)
        self.targets.append(target)
        self.data.append(data)
        self.two_way.append(two_way)

    def table(
        self, name: str, directed: bool | None, typed: bool, unit: str = "line"
    ) -> InputTable:
        """`directed` is what the document says of its edges in general."""
        keys = list({key: None for data in self.data for key in data} | self.defaults)
        if len(keys) > MAX_COLUMNS:
            raise LoadError(
                f"the edges have {len(keys):,} attributes; the limit is {MAX_COLUMNS:,}"
            )
        kinds, defaults = set(self.two_way), {"weight": 1} | self.defaults
        columns = ["source", "target", *map(str, keys), *[""] * (len(kinds) == 2)]

        def cells(place: int, rows: slice) -> list[object]:
            if not 2 <= place < 2 + len(keys):
                return list((self.sources, self.targets, self.two_way)[min(place, 2)][rows])
            key = keys[place - 2]
            default = defaults.get(key)
            return [data.get(key, default) for data in self.data[rows]]

        def batches(wanted: Sequence[int]) -> Iterator[Batch]:
            lines = self.lines or range(1, len(self.data) + 1)
            for start in range(0, len(self.data), BATCH_ROWS):
                rows = slice(start, start + BATCH_ROWS)
                yield Batch({place: cells(place, rows) for place in wanted}, lines[rows])

        first = (cells(place, slice(SAMPLE_ROWS)) for place in range(len(columns)))
        table = InputTable(name, columns, list(zip(*first, strict=True)), batches, typed=typed)
        table.fixed_ends, table.unit, table.mirrored = True, unit, True
        table.directed = False in kinds if kinds else directed
        table.two_way_column = len(columns) - 1 if len(kinds) == 2 else None
        table.nodes, table.graph_data = self.nodes, self.graph_data
        if "weight" in keys and not all("weight" in data for data in self.data):
            table.note(f"an edge with no weight of its own weighs {defaults['weight']}")
        return table
