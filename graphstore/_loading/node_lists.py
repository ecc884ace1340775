"""Reading a run's sources, targets or pairs from a file, a query or a data frame."""

from typing import Any

from graphstore._loading import columns, inputs
from graphstore._messages import no_progress
from graphstore._values import Node, NodeOrHeader, Spelled
from graphstore.formats import arrow
from graphstore.formats.table import ReadOptions, bad_line
from graphstore.storage.database import Database


def read(db: Database, given: Any, pairs: bool) -> list[list[Node]]:
    """One column of nodes, or two for `pairs`. Names from a text file leave their type open."""
    with inputs.opened(db, given, ReadOptions(node_table=not pairs)) as opened:
        table, label = opened.table, opened.label
        places = columns.choose_ends(table, label) if pairs else [columns.choose_node(table, label)]
        found: list[list[Node]] = [[] for _ in places]
        for batch in opened.batches(places, no_progress):
            if batch.bad:
                raise bad_line(label, *batch.bad[0], table.unit)
            for nodes, place in zip(found, places, strict=True):
                cells = arrow.as_list(batch.columns[place])
                nodes += cells if table.typed else map(Spelled, cells)
    if table.doubtful_header:
        for nodes in found:
            nodes[0] = NodeOrHeader(nodes[0])
    return found
