"""Reading a graph through a view, by the same indexed look-ups as the graph itself."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from graphstore._common.messages import quoted
from graphstore._common.values import Key, Node, SqlValue, Weight, precedes, sorted_nodes
from graphstore._graphs.attributes import as_json, from_json
from graphstore._graphs.edge_rows import Ends, merged_weight, summary
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, encoded, exact_value
from graphstore._storage.graphs import rows, scans
from graphstore._storage.graphs.lookups import NodeRow
from graphstore._storage.graphs.reader import NODES_PER_PAGE, GraphReader, Reader
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.graphs.rows import NamedRow
from graphstore._storage.views.definition import Definition
from graphstore._storage.views.layers import Layer, layers_of, shown_rows
from graphstore.edges import Edge
from graphstore.errors import InvalidValueError, ReadOnlyError


class ViewReader(Reader):
    """`only` and `avoid` hold the nodes that all its layers together keep and leave out."""

    def __init__(
        self, db: Database, found: GraphInfo, definition: Definition, name: str | None = None
    ) -> None:
        super().__init__(db, found)
        self.graph, self.definition, self.own_name = GraphReader(db, found), definition, name
        stack = definition.layers
        kept = [set(layer.only) for layer in stack if layer.only is not None]
        self.avoid = {node for layer in stack for node in layer.avoid or ()}
        self.only = set.intersection(*kept) - self.avoid if kept else None
        self.reweights = any(layer.weight is not None for layer in stack)
        self._reverses = sum(layer.reverse for layer in stack) % 2 == 1
        self._undirected = any(layer.undirected for layer in stack)
        self._rule = next((layer.duplicates for layer in stack[::-1] if layer.duplicates), None)
        self._bound: tuple[int, list[Layer]] | None = None

    @property
    def name(self) -> str:
        return self.own_name or self.found.name

    @property
    def title(self) -> str:
        return f"view {quoted(self.name)}" if self.own_name else f"a view of {self.found.title}"

    def cache_kind(self, kind: str) -> str:
        return f"{kind} {self._digest}"

    def info(self) -> GraphInfo:
        info = self.graph.info()
        return info._replace(
            directed=info.directed and not self._undirected,
            rule=self._rule or info.rule,
            weight_name=None if self.reweights else info.weight_name,
        )

    def layers(self) -> list[Layer]:
        """For the graph as it is now, which may have other attributes than it had."""
        info, bound = self.graph.info(), self._bound
        if bound is None or bound[0] != info.stamp:
            attributes = rows.attribute_names(self.db, info)
            bound = self._bound = info.stamp, layers_of(self.definition, info, attributes)
        return bound[1]

    def editable(self) -> GraphInfo:
        raise ReadOnlyError(f"a view cannot be changed; change {self.found.title} instead")

    def try_first_rows(self) -> None:
        """Raise for an expression that fails already at the first few nodes."""
        for page in islice(self._node_pages(), 1):
            self._edges(page[0][-1], page[-1][-1], True)

    def shows(self, node: Node) -> bool:
        return node not in self.avoid if self.only is None else node in self.only

    def count_nodes(self) -> int:
        with self.db.reading():
            nodes, listed = self.info().nodes, self.avoid if self.only is None else self.only
            present = sum(self.graph.find_node(node) is not None for node in listed)
        return nodes - present if self.only is None else present

    def find_node(self, node: Node) -> NodeRow | None:
        row = self.graph.find_node(node)
        return row if row and self.shows(decoded(row.spelling)) else None

    def scan_nodes(self) -> Iterator[Any]:
        return (row for page in self._node_pages() for row in page if self.shows(decoded(row[0])))

    def weight(self, source: Node, target: Node) -> Weight | None:
        with self.db.reading():
            found = self.edge_rows((source, target))
            return _weight(found, self.info()) if found else None

    def edge_data(self, source: Node, target: Node) -> str | None:
        found = self.edge_rows((source, target))
        return _data(found) if found else None

    def edge_rows(self, ends: Ends | None, key: Key | None = None) -> list[NamedRow]:
        with self.db.reading():
            ways = [ends]
            if ends is not None and self.graph.info().directed:
                ways = [ends if way else ends[::-1] for way in self._ways()]
            return self._shown([row for way in ways for row in self.graph.edge_rows(way, key)])

    def edges_at(self, node: Node, outward: bool) -> list[Edge]:
        with self.db.reading():
            name, info = encoded(decoded(self.node(node).spelling)), self.info()
            edges = self._edges(name, name, outward)
        return [Edge(*ends, _weight(found, info)) for ends, found in edges.items()]

    def degree(self, node: Node, outward: bool) -> int:
        return len(self.edges_at(node, outward))

    def scan_edges(self, with_data: bool = False) -> Iterator[Any]:
        for ends, found, info in self._scan():
            yield *map(exact_value, ends), _weight(found, info), _data(found) if with_data else None

    def scan_rows(self) -> Iterator[NamedRow]:
        return (row for _, found, _ in self._scan() for row in found)

    @cached_property
    def _digest(self) -> str:
        return self.definition.digest

    def _ways(self) -> list[bool]:
        """Whether an edge from a node is stored from it, or to it, or either."""
        return [not self._reverses] if self.info().directed else [True, False]

    def _node_pages(self) -> Iterator[list[Any]]:
        """A view of a few nodes does not read all the others."""
        if self.only is None:
            return scans.node_pages(self.db, self.found, NODES_PER_PAGE)
        self.info()  # If the whole graph is gone, say that.
        found = filter(None, map(self.graph.find_node, sorted_nodes(self.only)))
        return ([(row.spelling, row.data, encoded(decoded(row.spelling)))] for row in found)

    def _scan(self) -> Iterator[tuple[Ends, list[NamedRow], GraphInfo]]:
        for page in self._node_pages():
            with self.db.reading():
                info, edges = self.info(), self._edges(page[0][-1], page[-1][-1], True)
            for ends, found in edges.items():
                if info.directed or precedes(*ends):
                    yield ends, found, info

    def _edges(self, first: SqlValue, last: SqlValue, outward: bool) -> dict[Ends, list[NamedRow]]:
        """The rows of each edge that leaves, or else reaches, a range of node names."""
        info, near, stored = self.info(), set(), []
        for way in self._ways():
            for name, row in rows.at_nodes(self.db, info, first, last, way == outward):
                near.add(decoded(name))
                stored.append(row)
        edges: dict[Ends, list[NamedRow]] = {}
        # In a range, an undirected edge may have been met from both its ends.
        for row in self._shown(list(dict.fromkeys(stored))):
            for ends in (row[:2], row[1::-1])[: 2 - info.directed]:
                if ends[not outward] in near:
                    edges.setdefault(ends, []).append(row)
        return edges

    def _shown(self, stored: Sequence[NamedRow]) -> list[NamedRow]:
        """In their order. Rows that have none, as in a plain graph, go by their direction."""
        kept = [row for row in stored if self.shows(row.source) and self.shows(row.target)]
        shown = shown_rows(self.layers(), kept)
        return sorted(shown, key=lambda row: (row.place, precedes(row.target, row.source)))


def _weight(found: Sequence[NamedRow], info: GraphInfo) -> Weight:
    if len(found) > 1 and info.merge_rule == "error":
        raise InvalidValueError(
            f"the view has {len(found)} rows between {quoted(found[0].source, 40)} and "
            f"{quoted(found[0].target, 40)}; `duplicates=` with min, max, sum, first or last "
            "merges them"
        )
    return merged_weight([row.weight for row in found], info.merge_rule)


def _data(found: Sequence[NamedRow]) -> str | None:
    if len(found) == 1:
        return found[0].data
    return as_json(summary([(row.weight, from_json(row.data)) for row in found]))
