"""The questions that are put to a stored graph, and that a view of one answers too."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from graphstore._common.messages import no_such_node
from graphstore._common.values import Key, Node, Weight
from graphstore._graphs.edge_rows import Ends
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs import registry, rows, scans
from graphstore._storage.graphs.lookups import Lookups, NodeRow
from graphstore._storage.graphs.neighbours import Neighbours
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.graphs.rows import NamedRow
from graphstore.edges import Edge

NODES_PER_PAGE = 200  # Of a scan that reads all the rows at each node.


class Reader(ABC):
    """`found` is the stored graph's row as it was when the reader was made.

    A scan holds no lock between its pages.
    """

    def __init__(self, db: Database, found: GraphInfo) -> None:
        self.db, self.found, self.lookups = db, found, Lookups(db, found)

    @property
    def name(self) -> str:
        return self.found.name

    @property
    def title(self) -> str:
        """What a message calls it."""
        return self.found.title

    def cache_kind(self, kind: str) -> str:
        """Under what its snapshot, or its routing index, is stored."""
        return kind

    def info(self) -> GraphInfo:
        """The graph's row as it is now. Its counts are never those of a view."""
        return registry.current(self.db, self.found)

    def editable(self) -> GraphInfo:
        """The graph to change. A view raises."""
        return self.found

    def count_nodes(self) -> int:
        return self.info().nodes

    def find_node(self, node: Node) -> NodeRow | None:
        return self.lookups.find_node(node)

    def node(self, node: Node) -> NodeRow:
        """Raises `NodeNotFoundError`."""
        if (row := self.find_node(node)) is None:
            self.info()  # If the whole graph is gone, say that.
            raise no_such_node(node, self.title)
        return row

    def scan_nodes(self) -> Iterator[Any]:
        """Rows that start with a node's stored form and its data."""
        return scans.scan_nodes(self.db, self.info())

    @abstractmethod
    def weight(self, source: Node, target: Node) -> Weight | None: ...

    @abstractmethod
    def edge_data(self, source: Node, target: Node) -> str | None: ...

    @abstractmethod
    def edge_rows(self, ends: Ends | None, key: Key | None = None) -> list[NamedRow]:
        """The rows with these ends and this key, in their order."""

    @abstractmethod
    def edges_at(self, node: Node, outward: bool) -> list[Edge]: ...

    @abstractmethod
    def degree(self, node: Node, outward: bool) -> int: ...

    @abstractmethod
    def scan_edges(self, with_data: bool = False) -> Iterator[Any]:
        """Rows that start with an edge's stored ends, its weight and, if asked for, its data."""

    @abstractmethod
    def scan_rows(self) -> Iterator[NamedRow]:
        """Every row. Those of one edge come together, in their order."""


class GraphReader(Reader):
    def __init__(self, db: Database, found: GraphInfo) -> None:
        super().__init__(db, found)
        self._neighbours = Neighbours(db, found)

    def weight(self, source: Node, target: Node) -> Weight | None:
        edge = self.lookups.find_edge(source, target)
        return None if edge is None else edge.weight

    def edge_data(self, source: Node, target: Node) -> str | None:
        query = f"SELECT {scans.EDGE_DATA} FROM (SELECT ? AS source, ? AS target) e"
        with self.db.reading():
            edge = self.lookups.find_edge(source, target)
            return None if edge is None else self.db.value(query, edge[:2])

    def edge_rows(self, ends: Ends | None, key: Key | None = None) -> list[NamedRow]:
        with self.db.reading():
            found = [
                rows.named(edge.source_name, edge.target_name, row)
                for edge in self.lookups.find_edges(ends, key)
                for row in rows.of_edge(self.db, edge)
                if key in (None, row.key)
            ]
        return sorted(found, key=lambda row: row.place)

    def edges_at(self, node: Node, outward: bool) -> list[Edge]:
        if not (found := self._neighbours.of(node, outward)):
            return self.lookups.outedges(node) if outward else self.lookups.inedges(node)
        node, names, others = found
        if outward:
            return [Edge(node, names[other], weight) for other, weight in others]
        return [Edge(names[other], node, weight) for other, weight in others]

    def degree(self, node: Node, outward: bool) -> int:
        return self.lookups.outdegree(node) if outward else self.lookups.indegree(node)

    def scan_edges(self, with_data: bool = False) -> Iterator[Any]:
        return scans.scan_edges(self.db, self.info(), with_data)

    def scan_rows(self) -> Iterator[NamedRow]:
        for page in scans.node_pages(self.db, self.found, NODES_PER_PAGE):
            with self.db.reading():
                found = list(rows.at_nodes(self.db, self.info(), page[0][-1], page[-1][-1], True))
            yield from (row for _, row in found)
