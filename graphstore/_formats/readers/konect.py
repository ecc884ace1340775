"""KONECT's edge lists, whose first comment gives the direction and whose second gives counts."""

import re
from collections.abc import Iterator

from graphstore._formats import arrow
from graphstore._formats.readers.numbered import COUNT, first_lines, table_below
from graphstore._formats.table import Batch, InputTable, ReadOptions, declared_nodes
from graphstore._formats.text.records import BLANKS, records
from graphstore._formats.text.source import InputFile
from graphstore._kernels import buffers
from graphstore.errors import LoadError

_BANNER = re.compile(
    rf"%[ \t]*(sym|asym|bip)[ \t]+(\w+)[ \t\r]*\n"
    rf"(?:%[ \t]*{COUNT}[ \t]+{COUNT}[ \t]+{COUNT}[ \t\r]*\n)?"
)


def recognises(source: InputFile) -> bool:
    return bool(_BANNER.match(source.text.head))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    banner = _BANNER.match(source.text.head)
    if banner is None:
        raise LoadError(f"{source.label} lacks KONECT's first line, such as: % sym posweighted")
    kind, weights, edges, nodes, _ = banner.groups()
    if weights == "dynamic":
        raise LoadError(
            f"{source.label} lists edges as they come and go, and its +1 and -1 are no weights; "
            "`input_format='text'` with `unweighted=True` loads every edge that it ever had"
        )
    first = next(first_lines(source, "%"), None)
    width = max(2, len(first.cells) if first else 0)
    columns = ["source", "target", "weight", "timestamp"][:width]
    *_, above = records(banner.group(), BLANKS, "%")
    table = table_below(source, "konect", above, columns, "%")
    table.directed = kind == "asym"
    table.declared_rows = int(edges) if edges else None
    if kind == "bip":
        table.note(
            "both sides of this bipartite graph count from 1, so nodes are named L1, R1, ..."
        )
        table.rewrite_batches(_with_sides_named)
    elif nodes:
        table.numbered = declared_nodes(source.label, int(nodes))
    return table


def _with_sides_named(batch: Batch) -> Iterator[Batch]:
    for place, side in enumerate("LR"):
        names = arrow.as_list(batch.columns[place])
        batch.columns[place] = buffers.from_texts(f"{side}{name}" for name in names)
    yield batch
