"""Giving one stored graph the rows and the attributes that another has."""

from graphstore._graphs.attributes import from_json
from graphstore._storage.graphs import rows, scans
from graphstore._storage.graphs.editing import Editor
from graphstore._storage.graphs.reader import Reader
from graphstore.graphs import ReadableGraph


def copy_attributes(giver: Reader, taker: Editor, part: ReadableGraph, reverse: bool) -> None:
    """For the nodes and edges of `part`. With `reverse`, an edge takes from the opposite one.

    What a node has already stays, unless the giver has another value for that name.
    """
    info = giver.info()
    for node in part.iternodes() if scans.has_node_data(giver.db, info) else ():
        if data := giver.node(node).data:
            taker.update_node(node, from_json(data))
    for edge in part.iteredges() if rows.are_kept(giver.db, info) else ():
        ends = (edge.target, edge.source) if reverse else (edge.source, edge.target)
        given = [row.reversed() if reverse else row for row in giver.edge_rows(ends)]
        if given and (stored := taker.lookups.find_edge(edge.source, edge.target)):
            taker.copy_rows(stored, given, giver.edge_data(*ends))
