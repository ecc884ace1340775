"""A stored graph or one of NetworkX's, as the kernels need it: numbered nodes, and arrays."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from graphstore._common.values import Node
from graphstore._graphs.attributes import Attributes
from graphstore._graphs.base import GraphBase
from graphstore._kernels.arrays import Array, ArrayGraph, Csr, objects, offsets_of
from graphstore._kernels.detours import RoutingIndex
from graphstore._kernels.pairs import FromBothEnds
from graphstore._kernels.sorting import stable_order
from graphstore._routing.shared import Revision, revision_of
from graphstore._storage.format.names import sql_name
from graphstore._storage.graphs import rows
from graphstore._storage.snapshots.rebuild import for_kernels
from graphstore._storage.sqlite_graph import SQLiteGraph, reader_of
from graphstore._storage.views.named import reference_to


class Declined(Exception):
    """No kernel gives what NetworkX would, so its own function must run."""


class Numbered(ABC):
    """A `weight` is the name of an attribute, which is 1 where it is missing; or None."""

    names: Array
    has_loops = False

    @abstractmethod
    def find(self, node: Node) -> int:
        """Its number, or -1."""

    @abstractmethod
    def arrays(self, weight: Any = None) -> ArrayGraph:
        """They leave out loops."""

    @abstractmethod
    def edge_list(self, weight: Any) -> tuple[Array, Array, Array]:
        """The sources, targets and weights, in the order in which NetworkX lists the edges."""

    @abstractmethod
    def edge_data(self, source: Node, target: Node) -> Attributes: ...

    @abstractmethod
    def without_edges(self) -> Any:
        """A new NetworkX graph with the nodes and all their attributes."""

    def between(self, weight: Any) -> FromBothEnds:
        """For paths between two nodes, where no weight is negative."""
        return FromBothEnds(RoutingIndex.flat(self.arrays(weight)))

    def simple(self, weight: Any = None) -> ArrayGraph:
        """The arrays, for a function to which a loop would matter."""
        graph = self.arrays(weight)
        if self.has_loops:
            raise Declined
        return graph

    def number(self, node: Node) -> int:
        if (number := self.find(node)) < 0:
            raise nx.NodeNotFound(f"Node {node} not found in graph")
        return number

    def nodes(self, numbers: Any) -> list[Node]:
        return list(self.names[numbers].tolist())

    def by_node(self, values: Array) -> dict[Node, Any]:
        return dict(zip(self.names.tolist(), values.tolist(), strict=True))

    def spread(self, values: Mapping[Node, Any]) -> Array:
        """A float for each node, which is 0 if it has none."""
        numbers = np.array([*map(self.find, values)], np.int64)
        spread = np.zeros(len(self.names))
        spread[numbers[numbers >= 0]] = np.array([*values.values()], np.float64)[numbers >= 0]
        return spread


class Converted(Numbered):
    """NetworkX keeps this beside its graph until that changes. Arrays are made on demand."""

    __networkx_backend__ = "graphstore"

    def __init__(self, graph: Any) -> None:
        self._graph = graph
        self._arrays: dict[Hashable, ArrayGraph] = {}

    def to_networkx(self) -> Any:
        return self._graph

    def is_directed(self) -> bool:
        return bool(self._graph.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self._graph.is_multigraph())

    @cached_property
    def names(self) -> Array:  # type: ignore[override]
        return objects(list(self._graph))

    def find(self, node: Node) -> int:
        return self._numbers.get(node, -1) if isinstance(node, Hashable) else -1

    def arrays(self, weight: Any = None) -> ArrayGraph:
        if not isinstance(weight, Hashable) or callable(weight):
            raise Declined
        if weight not in self._arrays:
            sources, targets, weights = self.edge_list(weight)
            order, size = stable_order(sources, targets), len(self.names)
            edges = Csr(
                offsets_of(np.bincount(sources, minlength=size)), targets[order], weights[order]
            )
            self._arrays[weight] = ArrayGraph(self.is_directed(), edges)
        return self._arrays[weight]

    def edge_list(self, weight: Any) -> tuple[Array, Array, Array]:
        if callable(weight):
            raise Declined
        around = [neighbours for _, neighbours in self._graph.adjacency()]
        sources = np.repeat(np.arange(len(around), dtype=np.int32), [*map(len, around)])
        ends = map(self._numbers.__getitem__, chain.from_iterable(around))
        targets, weights = (
            np.fromiter(ends, np.int32, len(sources)),
            np.ones(len(sources), np.int32),
        )
        if weight is not None:
            weights = _plain([data.get(weight, 1) for near in around for data in near.values()])
        is_loop = sources == targets
        self.has_loops = bool(is_loop.any())
        if (weights[is_loop] < 0).any():
            raise Declined
        kept = ~is_loop if self.is_directed() else sources < targets
        return sources[kept], targets[kept], weights[kept]

    def edge_data(self, source: Node, target: Node) -> Attributes:
        data: Attributes = self._graph[source][target]
        return data

    def without_edges(self) -> Any:
        graph = type(self._graph)()
        graph.graph.update(self._graph.graph)
        graph.add_nodes_from(self._graph.nodes.items())
        return graph

    @cached_property
    def _numbers(self) -> dict[Node, int]:
        return {node: number for number, node in enumerate(self._graph)}


def _plain(weights: list[Any]) -> Array:
    """Only finite integers and floats add up in a kernel as they do in Python."""
    if not set(map(type, weights)) <= {int, float, np.float64, np.int64}:
        raise Declined
    plain = for_kernels(objects([w if type(w) in (int, float) else w.item() for w in weights]))
    if plain.dtype == object or not np.isfinite(plain).all():
        raise Declined
    return plain + 0  # A kernel would take -0.0 for a huge length.


class Stored(Numbered):
    """Its arrays are those that routers share, so a second call reads nothing from the file."""

    def __init__(self, graph: SQLiteGraph) -> None:
        self._graph, self._own = graph, _revision(graph)
        self.names = self._own.nodes.names

    def find(self, node: Node) -> int:
        try:
            return self._own.nodes.find(node)
        except TypeError:
            return -1

    def arrays(self, weight: Any = None) -> ArrayGraph:
        revision = self._weighted(weight)
        graph = self._own.unweighted if revision is None else revision.arrays
        if graph.edges.weights.dtype == object:
            raise Declined
        return graph

    def between(self, weight: Any) -> FromBothEnds:
        search = (revision := self._weighted(weight)) and revision.search
        return search if isinstance(search, FromBothEnds) else super().between(weight)

    def edge_list(self, weight: Any) -> tuple[Array, Array, Array]:
        edges = self.arrays(weight).edges
        return edges.sources(), edges.targets, edges.weights

    def edge_data(self, source: Node, target: Node) -> Attributes:
        weight, name = self._graph.weight((source, target)), self._own.info.weight_name
        data = self._graph.edge_data(source, target) if self._own.info.keeps_rows else {}
        return ({name: weight} if name else {}) | data | {"weight": weight}

    def without_edges(self) -> Any:
        return self._graph.view(where="0").to_networkx()

    def _weighted(self, weight: Any) -> Revision | None:
        """None where every edge weighs 1."""
        if callable(weight):
            raise Declined
        if weight is None or weight == "weight":
            return None if weight is None else self._own
        if weight not in rows.attribute_names(reader_of(self._graph).db, self._own.info):
            return self._own if weight == self._own.info.weight_name else None
        revision = _revision(self._graph.view(weight=f"coalesce(data.{sql_name(weight)}, 1)"))
        if revision.info.revision_token != self._own.info.revision_token:
            raise Declined
        return revision


def _revision(graph: SQLiteGraph) -> Revision:
    reader = reader_of(graph)
    reader.info()  # If the graph is gone, say that, whatever has its name now.
    return reader.db.retrying(revision_of, reader.db, reference_to(reader), True)


def numbered(graph: Any) -> Numbered:
    """Raises `Declined` for a multigraph, and for an empty graph, which has many special cases."""
    if isinstance(graph, SQLiteGraph):
        found: Numbered = Stored(graph)
    else:
        graph = Converted(graph.to_networkx()) if isinstance(graph, GraphBase) else graph
        found = graph if isinstance(graph, Converted) else Converted(graph)
    if graph.is_multigraph() or not len(found.names):
        raise Declined
    return found
