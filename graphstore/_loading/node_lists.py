"""Reading a list of nodes or of pairs from a file, a query or a data frame."""

from collections.abc import Sequence
from typing import Any

from graphstore._common.messages import logger, no_progress, quoted
from graphstore._common.values import Node, NodeOrHeader, NodeText
from graphstore._formats import arrow
from graphstore._formats.table import InputTable, ReadOptions, bad_line
from graphstore._formats.text import vocabulary
from graphstore._loading import columns, inputs
from graphstore._storage.connection.database import Database
from graphstore.errors import LoadError


def read(db: Database, given: Any, pairs: bool) -> list[list[Node]]:
    """One column of nodes, or two for `pairs`."""
    with inputs.opened(db, given, ReadOptions(node_table=not pairs)) as opened:
        table, label = opened.table, opened.label
        if not (pairs or table.named or table.typed) and len(table.sample) == 1:
            return [[NodeText(cell) for cell in table.sample[0] if cell]]  # All on one line.
        return cells_of(opened, pair_of(table, label) if pairs else [_node_of(table, label)])


def cells_of(opened: inputs.Input, places: Sequence[int]) -> list[list[Node]]:
    """Some whole columns. Names from a text file leave their type open."""
    table, found = opened.table, [list[Node]() for _ in places]
    for batch in opened.batches(list(dict.fromkeys(places)), no_progress):
        if batch.bad:
            raise bad_line(opened.label, *batch.bad[0], table.unit)
        for nodes, place in zip(found, places, strict=True):
            cells = arrow.as_list(batch.columns[place])
            nodes += cells if table.typed else map(NodeText, cells)
    if table.doubtful_header and not any(map(vocabulary.is_number, table.sample[0])):
        for nodes in found:
            nodes[0] = NodeOrHeader(nodes[0])
    return found


def pair_of(table: InputTable, label: str) -> Sequence[int]:
    names = table.columns
    if len(names) < 2:
        raise LoadError(f"{label} has only one column, but a pair needs a source and a target")
    if known := vocabulary.end_columns(names):
        return known
    places = [place for place, name in enumerate(names) if not vocabulary.is_row_number(name)]
    if len(places) < 3:
        return places if len(places) == 2 else (0, 1)
    if table.named and vocabulary.is_id(names[places[0]]):  # It may be the row's own.
        raise LoadError(
            f"{label} has the columns {quoted(names, 120)}; keep only a pair's two, "
            "or call them source and target"
        )
    logger.warning("%s: the pairs are taken from the first two columns", label)
    return places[:2]


def _node_of(table: InputTable, label: str) -> int:
    place, names = columns.choose_node(table, label), table.columns
    if len(names) > 1 and vocabulary.folded(names[place]) != "node":
        column = quoted(names[place]) if table.named else place + 1
        logger.warning(
            "%s: the nodes are taken from column %s; the header `node` picks another", label, column
        )
    return place
