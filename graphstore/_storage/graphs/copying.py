"""Giving one stored graph the rows and the attributes that another has."""

from collections.abc import Iterator
from itertools import groupby

from graphstore._graphs.attributes import from_json
from graphstore._graphs.base import GraphBase
from graphstore._graphs.edge_rows import Ends
from graphstore._storage.graphs import rows, scans
from graphstore._storage.graphs.editing import Editor
from graphstore._storage.graphs.reader import GraphReader, Reader
from graphstore._storage.graphs.rows import NamedRow


def copy_attributes(giver: Reader, taker: Editor, part: GraphBase, reverse: bool) -> None:
    """For the nodes and edges of `part`. With `reverse`, an edge takes from the opposite one.

    What a node has already stays, unless the giver has another value for that name.
    """
    info = giver.info()
    for node in part.iternodes() if scans.has_node_data(giver.db, info) else ():
        if data := giver.node(node).data:
            taker.update_node(node, from_json(data))
    for ends, found in _rows_by_edge(giver, part, reverse) if rows.are_kept(giver.db, info) else ():
        given = [row.reversed() if reverse else row for row in found]
        if given and (stored := taker.lookups.find_edge(*given[0][:2])):
            is_own_summary = len(found) == 1 and not isinstance(giver, GraphReader)
            taker.copy_rows(
                stored, given, found[0].data if is_own_summary else giver.edge_data(*ends)
            )


def _rows_by_edge(
    giver: Reader, part: GraphBase, reverse: bool
) -> Iterator[tuple[Ends, list[NamedRow]]]:
    """At least those of the edges of `part`. To scan an edge costs a tenth of looking it up."""
    info = giver.info()
    if part.e() < info.edges / 10:
        for edge in part.iteredges():
            ends = (edge.target, edge.source) if reverse else (edge.source, edge.target)
            yield ends, giver.edge_rows(ends)
        return
    for _, group in groupby(
        giver.scan_rows(), lambda row: row[:2] if info.directed else {*row[:2]}
    ):
        found = list(group)
        yield found[0][:2], found
